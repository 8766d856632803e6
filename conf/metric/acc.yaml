acc:
  label: ACC
  _target_: evtkmeans.metrics.clustering_accuracy
  largest: 1
