# The estimator with its defaults, which limit a row's reach. That is not the paper's rule.
about:
  label: GPDKMeans, default
  shared_starts: true
_target_: evtkmeans.GPDKMeans
init: k-means++
