_target_: datasets.published.Cifar10
archive:
  _target_: datasets.remote.RemoteFile
  url: https://storage.googleapis.com/s4tf-hosted-binaries/datasets/CIFAR10/cifar-10-binary.tar.gz
  mirrors:
    - https://mindspore-website.obs.cn-north-4.myhuaweicloud.com/notebook/datasets/cifar-10-binary.tar.gz
    - https://www.cs.toronto.edu/~kriz/cifar-10-binary.tar.gz
  parse: {_target_: datasets.formats.cifar_binary, _partial_: true}
  shape: [60000, 3, 32, 32]
  class_counts: [6000, 6000, 6000, 6000, 6000, 6000, 6000, 6000, 6000, 6000]
  digest: "14a2bd144501de0a338b4c67a69c1d3c"
