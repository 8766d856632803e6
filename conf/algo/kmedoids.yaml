about:
  label: k-medoids
_target_: baselines.kmedoids.KMedoids
init: k-means++
max_iter: 300
