defaults:
  - /dataset/mnist_raw@dataset
  - _self_

_target_: datasets.dataset.first_rows
rows: 5000
