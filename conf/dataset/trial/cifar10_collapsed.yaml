# Stands in for a network that is trained far longer, by drawing each row toward its class's mean.
# `keep` was chosen to give the true classes about the highest Silhouette that the paper has here.
defaults:
  - /dataset/cifar10@_here_
  - _self_

_target_: datasets.features.load.load_collapsed
keep: 0.3
