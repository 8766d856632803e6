defaults:
  - /algo/variant/gpd@_here_
  - _self_

about:
  label: Exponential
_target_: baselines.variants.ExponentialTail
