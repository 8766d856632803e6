about:
  label: Unit-length k-means++
  latex: Unit-length $k$-means++
  shared_starts: true
_target_: baselines.variants.UnitLengthKMeans
init: d2
