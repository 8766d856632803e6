about:
  label: k-means
  latex: $k$-means
  shared_starts: true
  style: {color: "#000000", marker: "o", linestyle: "--", markerfacecolor: white}
_target_: baselines.kmeans.PairedKMeans
init: random
n_init: 1
max_iter: 300
tol: 1.0e-4
