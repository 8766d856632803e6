about:
  label: Covering, Gaussian kernel
_target_: baselines.ablations.gaussian_kernel
width: 0.35
