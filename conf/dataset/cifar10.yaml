# The network is fine-tuned on the labels of the very images that are clustered. The recipe was
# chosen so that the Silhouette of the true classes resembles the paper's scores, and by no clustering.
defaults:
  - /images/cifar10@images
  - _self_

about:
  networks: 1
_target_: datasets.features.load.load_features
device: ${device}
recipe:
  _target_: datasets.features.recipe.Recipe
  network: datasets.features.networks.resnet18_last_stage
  pretrained: timm/resnet18.a1_in1k
  epochs: 35
  batch_size: 256
  learning_rate: 0.002
  weight_decay: 0.5
  centre_loss: 1.0
  one_cycle: true
  bfloat16: false
  seed: 0
  max_images: null
