# The epochs were chosen to give the true classes about the highest Silhouette that the paper has here.
defaults:
  - /dataset/mnist_lenet_short@_here_
  - _self_

recipe:
  epochs: 1
