about:
  label: NumPy Lloyd++
  shared_starts: true
_target_: baselines.lloyd.PlainLloyd
init: d2
max_iter: 300
tol: 1.0e-4
