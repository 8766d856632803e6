about:
  label: GEV k-means
  latex: GEV $k$-means
  shared_starts: true
  paired_with: kmeans
  style: {color: "#0072B2", marker: "d", linestyle: "--", markerfacecolor: white}
  grid: {block_size: [2, 5, 10, 20, 50, 100]}
_target_: evtkmeans.GEVKMeans
init: random
block_size: ${oc.select:block_sizes.${dataset.about.name},auto}
ties: nearest
reach: null  # The paper's rule. The estimator's own default is not.
n_init: 1
max_iter: 300
tol: 1.0e-4
