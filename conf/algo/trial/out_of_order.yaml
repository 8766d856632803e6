_target_: baselines.imitations.OutOfOrder
algorithm:
  _target_: sklearn.cluster.BisectingKMeans
  init: k-means++
