defaults:
  - /images/mnist@images
  - _self_

_target_: datasets.published.load_pixels
