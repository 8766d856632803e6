about:
  label: Fuzzy c-means
  latex: Fuzzy $c$-means
  style: {color: "#CC79A7", marker: "p"}
  # Pal and Bezdek advise 1.5 to 2.5. With many features, only lower values keep the centres apart.
  grid: {m: [1.1, 1.25, 1.5, 2.0, 2.5, 3.0]}
_target_: baselines.fcm.FuzzyCMeans
init: k-means++
m: 2.0
error: 1.0e-3
max_iter: 300
