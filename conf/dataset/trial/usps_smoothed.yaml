# Stands in for LIBSVM's smoothed usps.bz2. The width was chosen to give k-means the paper's
# Silhouette, so its rows are no evidence for it.
defaults:
  - /dataset/usps@_here_
  - _self_

_target_: datasets.published.load_blurred
sigma: 0.75
