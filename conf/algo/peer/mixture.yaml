about:
  label: Gaussian mixture
_target_: sklearn.mixture.GaussianMixture
n_init: 10
