# The time of the fit. Every run records it, so there is no target to compute it.
seconds:
  label: Seconds
  better: lower
  format: ".4f"  # A fit can take under a millisecond.
