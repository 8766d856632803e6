defaults:
  - /dataset/cod_rna@dataset
  - _self_

about:
  label: cod_rna sample
_target_: datasets.dataset.drawn_rows
rows: 3000
