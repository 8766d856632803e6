about:
  label: GMM
_target_: baselines.gmm.GMM
max_full_features: 100
max_iter: 100
