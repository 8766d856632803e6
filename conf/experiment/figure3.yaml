defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  published: ["*.csv", "*.png", "*.txt"]
  refitted: true
  report: {place: 23, closing: [figure3.png]}
_target_: experiments.figures.gallery.draw
name: figure3
dataset: synthetic n=1000 d=2 sigma=0.2
ks: [3, 4, 5]
caption: >
  Figure 3. The true classes, and each algorithm's clusters. The data are ${.dataset}, with one panel
  for each number of clusters, k, and the first seed only. Grey crosses are DBSCAN's noise.
