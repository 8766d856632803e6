about:
  label: NumPy Lloyd
  shared_starts: true
_target_: baselines.lloyd.PlainLloyd
init: random
max_iter: 300
tol: 1.0e-4
