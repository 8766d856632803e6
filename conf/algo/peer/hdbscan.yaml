about:
  label: HDBSCAN
_target_: baselines.noise.HDBSCANWithoutNoise
copy: true
