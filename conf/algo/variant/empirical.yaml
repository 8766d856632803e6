defaults:
  - /algo/variant/gpd@_here_
  - _self_

about:
  label: Empirical
_target_: baselines.variants.EmpiricalTail
