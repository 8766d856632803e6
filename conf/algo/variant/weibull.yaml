defaults:
  - /algo/variant/gpd@_here_
  - _self_

about:
  label: Weibull
_target_: baselines.variants.WeibullTail
