# cifar10_full after a brief training: the features have not collapsed onto their classes.
defaults:
  - /images/cifar10@images
  - _self_

about:
  networks: 1
  minutes_to_prepare: 10
_target_: datasets.features.load.load_features
device: ${device}
recipe:
  _target_: datasets.features.recipe.Recipe
  network: datasets.features.networks.resnet18
  pretrained: timm/resnet18.a1_in1k
  epochs: 6
  batch_size: 256
  learning_rate: 0.002
  weight_decay: 0.01
  one_cycle: true
  bfloat16: true
  seed: 0
  max_images: null
