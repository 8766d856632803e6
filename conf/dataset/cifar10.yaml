# The network is fine-tuned on the labels of the very images that are clustered. The recipe was
# chosen so that the Silhouette of the true classes resembles the paper's scores, and by no clustering.
defaults:
  - /images/cifar10@images
  - _self_

about:
  networks: 1
  # How far a check lets a mean lie outside its recorded range, on another network.
  # docs/checking.md says how these follow from three networks.
  allowances:
    kmeans: 0.05
    kmeans++: 0.05
    kmedoids: 0.05
    bisecting_kmeans: 0.05
    dbscan: 0.15
    fcm: 0.05
    gmm: 0.15
    kernel_kmeans: 0.05
    gev_kmeans: 0.05
    gev_kmeans++: 0.05
    gev_kmeans block_size=auto: 0.05
    gev_kmeans++ block_size=auto: 0.05
    gpd_kmeans: 0.05
    gpd_kmeans++: 0.05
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
