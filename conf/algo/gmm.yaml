about:
  label: GMM
  style: {color: "#009E73", marker: "h"}
_target_: baselines.gmm.GMM
covariance_type: auto
max_full_features: 100
max_iter: 100
