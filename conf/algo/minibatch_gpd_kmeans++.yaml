about:
  label: Mini-batch GPD k-means++
_target_: evtkmeans.MiniBatchGPDKMeans
init: d2
alpha: 0.2
batch_size: 1024
sample_size: 4096
ties: nearest
reach: null  # The paper's rule. The estimator's own default is not.
max_iter: 100
tol: 1.0e-2
