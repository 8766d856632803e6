defaults:
  - /lists/all_algos@_here_
  - _self_

_target_: experiments.compare.compare
name: quick
title: All algorithms on the sets that need no download
datasets: [digits, iris, wine, breast_cancer, synthetic]
