ari:
  label: ARI
  _target_: sklearn.metrics.adjusted_rand_score
  largest: 1
