defaults:
  - /dataset/usps@dataset
  - _self_

_target_: datasets.dataset.unscaled
