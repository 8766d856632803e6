_target_: sklearn.mixture.GaussianMixture
