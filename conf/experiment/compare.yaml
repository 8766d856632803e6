defaults:
  - /lists/all_algos@_here_
  - _self_

_target_: experiments.compare.compare
name: compare
title: All algorithms on one data set
datasets: null
