defaults:
  - /algo/variant/gpd@_here_
  - _self_

about:
  label: Own tail
_target_: baselines.variants.OwnTail
