about:
  label: k-medoids
  latex: $k$-medoids
  style: {color: "#E69F00", marker: "v"}
  # It has nothing to tune, so it gets a start for each candidate of the others.
  grid: {n_init: [6]}
_target_: baselines.kmedoids.KMedoids
init: k-means++
max_iter: 300
