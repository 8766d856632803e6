defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  published: ["*.csv", "*.png", "*.txt"]
  quick_cells: [{datasets: [synthetic n=200]}]
  report: {place: 24, closing: [figure4.png]}
_target_: experiments.figures.curves.draw
name: figure4
metric: ari
panels:
  rows:
    dataset: synthetic n={} d=2 k=4 sigma=0.2
    values: [200, 500, 1000, 2000, 5000]
    label: Rows, n
    title: The rows, with d = 2, k = 4, σ = 0.2
    scale: log
  features:
    dataset: synthetic n=1000 d={} k=4 sigma=0.2
    values: [2, 5, 10, 20, 50]
    label: Features, d
    title: The features, with n = 1000, k = 4, σ = 0.2
    scale: log
  clusters:
    dataset: synthetic n=1000 d=2 k={} sigma=0.2
    values: [2, 4, 6, 10, 20]
    label: Clusters, k
    title: The clusters, with n = 1000, d = 2, σ = 0.2
    scale: log
  spread:
    dataset: synthetic n=1000 d=2 k=4 sigma={}
    values: [0.05, 0.1, 0.2, 0.4, 0.8]
    label: Standard deviation, σ
    title: The spread, with n = 1000, d = 2, k = 4
    scale: log
caption: >
  Figure 4. ARI against (a) the rows, (b) the features, (c) the clusters and (d) their standard deviation.
  The paper's own methods have the thick lines.
  A point is a mean over the seeds, and a grey bar spans the algorithms' median standard deviation either
  way. Each seed draws its own centres, which is most of the
  spread. The paper's text gives neither its ranges nor the values that it holds fixed, so these are ours.
