about:
  label: k-means
  latex: $k$-means
  shared_starts: true
  style: {color: "#000000", marker: "o", linestyle: "--", markerfacecolor: white}
  # It has nothing to tune, so it gets a start for each candidate of the others.
  grid: {n_init: [6]}
  when_timed: {algorithm: lloyd}  # Table 2 times KMeans as it is by default.
_target_: baselines.kmeans.PairedKMeans
init: random
n_init: 1
max_iter: 300
tol: 1.0e-4
algorithm: auto
