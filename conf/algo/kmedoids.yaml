about:
  label: k-medoids
  latex: $k$-medoids
  style: {color: "#E69F00", marker: "v"}
_target_: baselines.kmedoids.KMedoids
init: k-means++
max_iter: 300
