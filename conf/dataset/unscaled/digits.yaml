defaults:
  - /dataset/digits@dataset
  - _self_

_target_: datasets.dataset.unscaled
