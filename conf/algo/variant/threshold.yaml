defaults:
  - /algo/variant/gpd@_here_
  - _self_

about:
  label: Threshold alone
_target_: baselines.variants.ThresholdAlone
