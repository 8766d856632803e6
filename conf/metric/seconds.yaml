# The time of the fit. Every run records it, so there is no target to compute it.
seconds:
  label: Seconds
  better: lower
