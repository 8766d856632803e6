defaults:
  - /dataset/mnist_raw@dataset
  - _self_

about:
  label: mnist_raw sample
_target_: datasets.dataset.drawn_rows
rows: 3000
