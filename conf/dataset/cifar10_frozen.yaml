# The label-free counterpart of cifar10: the ImageNet weights as they are.
defaults:
  - /images/cifar10@images
  - _self_

about:
  depends_on_machine: true
_target_: datasets.features.load.load_features
device: ${device}
recipe:
  _target_: datasets.features.recipe.Recipe
  network: datasets.features.networks.resnet18
  pretrained: timm/resnet18.a1_in1k
  epochs: 0
  max_images: null
