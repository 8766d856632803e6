# A smoothing that reflects the image at its edges. `usps` has the exact one.
defaults:
  - /dataset/usps_unsmoothed@_here_
  - _self_
_target_: datasets.published.load_blurred
sigma: 0.75
