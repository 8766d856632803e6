# The digits of LIBSVM's usps.bz2, which the paper used. They are those of zip.train, smoothed.
defaults:
  - /dataset/usps_unsmoothed@_here_
  - _self_
_target_: datasets.published.load_usps
