defaults:
  - /dataset/usps@dataset
  - _self_

about:
  label: usps sample
_target_: datasets.dataset.drawn_rows
rows: 3000
