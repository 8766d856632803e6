# mnist_lenet after a brief training, which stops short of convergence.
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
  epochs: 8
  batch_size: 128
  learning_rate: 0.001
  float64: true
  seed: 0
  max_images: null
