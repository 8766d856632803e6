defaults:
  - /dataset/poker@dataset
  - _self_

about:
  label: poker sample
_target_: datasets.dataset.drawn_rows
rows: 3000
