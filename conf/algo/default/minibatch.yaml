# The estimator with its defaults, which limit a row's reach. That is not the paper's rule.
about:
  label: MiniBatchGPDKMeans, default
_target_: evtkmeans.MiniBatchGPDKMeans
