about:
  label: GMM
  style: {color: "#009E73", marker: "h"}
  grid: {covariance_type: [full, tied, diag], reg_covar: [1.0e-6, 0.1]}
_target_: baselines.gmm.GMM
covariance_type: auto
max_full_features: 100
max_iter: 100
