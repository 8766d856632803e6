nmi:
  label: NMI
  _target_: sklearn.metrics.normalized_mutual_info_score
  average_method: arithmetic
  largest: 1
