defaults:
  - /dataset/mnist_raw@dataset
  - _self_

_target_: datasets.dataset.unscaled
rows: 10000
