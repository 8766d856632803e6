about:
  deterministic: true
  label: HDBSCAN
  depends_on_machine: true  # It joins equally distant rows in an order that rounding decides.
_target_: baselines.noise.HDBSCANWithoutNoise
copy: true
