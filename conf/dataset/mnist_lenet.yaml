# The network is trained on the labels of the very images that are clustered. It is trained to
# convergence, but without weight decay: the paper's Silhouettes show no collapse here.
defaults:
  - /images/mnist@images
  - _self_

about:
  networks: 1
_target_: datasets.features.load.load_features
device: ${device}
recipe:
  _target_: datasets.features.recipe.Recipe
  network: datasets.features.networks.lenet5
  epochs: 16
  batch_size: 128
  learning_rate: 0.003
  weight_decay: 0.0
  one_cycle: true
  float64: true
  seed: 0
  max_images: null
