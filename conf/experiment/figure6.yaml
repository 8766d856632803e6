about:
  published: ["*.csv", "*.png", "*.txt"]
  quick_cells:
    - {datasets: [synthetic n=4000 d=50 k=50 sigma=2 noise_features=10], algos: [kmeans++]}
  report: {place: 26, closing: [figure6.png]}
_target_: experiments.figures.curves.draw
name: figure6
metric: acc
algos:
  - kmeans
  - kmeans++
  - sklearn_kmeans
  - kmedoids
  - bisecting_kmeans
  - dbscan
  - fcm
  - gmm
  - kernel_kmeans
  # In so many dimensions the batch rule hardly leaves its start, which k-medoids shares.
  - kernel_kmeans single_moves=true about.style.linestyle=dotted about.style.marker=x
  - gev_kmeans
  - gev_kmeans++
  - gpd_kmeans
  - gpd_kmeans++
panels:
  narrow:
    dataset: synthetic n=4000 d=50 k=50 sigma=2 box=1 noise_features={}
    values: [10, 20, 50, 100, 200]
    label: Added N(0, 1) features
    title: Centres in [−1, 1]
    scale: log
  wide:
    dataset: synthetic n=4000 d=50 k=50 sigma=2 box=10 noise_features={}
    values: [10, 20, 50, 100, 200]
    label: Added N(0, 1) features
    title: Centres in [−10, 10]
    scale: log
caption: >
  Figure 6. ACC against the number of uninformative features. n = 4000, d = 50, k = 50 and σ = 2,
  standardised. The paper does not say where the centres lie, so (a) and (b) show two ranges, each
  on its own scale. The paper's own methods have the thick lines.
  A point is a mean over the seeds, and a grey bar spans the algorithms' median standard
  deviation either way. All but KMeans have one start.
