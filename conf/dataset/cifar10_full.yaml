# cifar10 with every layer trained. It takes an hour on two cores, or a third of that in bfloat16.
defaults:
  - /images/cifar10@images
  - _self_

about:
  networks: 1
_target_: datasets.features.load.load_features
device: ${device}
recipe:
  _target_: datasets.features.recipe.Recipe
  network: datasets.features.networks.resnet18
  pretrained: timm/resnet18.a1_in1k
  epochs: 20
  batch_size: 256
  learning_rate: 0.002
  weight_decay: 1.0
  one_cycle: true
  bfloat16: true
  seed: 0
  max_images: null
