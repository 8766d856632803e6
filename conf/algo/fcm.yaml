about:
  label: Fuzzy c-means
  latex: Fuzzy $c$-means
  style: {color: "#CC79A7", marker: "p"}
_target_: baselines.fcm.FuzzyCMeans
init: k-means++
m: 2.0
error: 1.0e-3
max_iter: 300
