about:
  label: KMeans, default
  shared_starts: true
_target_: sklearn.cluster.KMeans
init: k-means++
