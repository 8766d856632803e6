_target_: datasets.published.Mnist
train_images:
  _target_: datasets.remote.RemoteFile
  url: https://ossci-datasets.s3.amazonaws.com/mnist/train-images-idx3-ubyte.gz
  mirrors:
    - https://storage.googleapis.com/cvdf-datasets/mnist/train-images-idx3-ubyte.gz
  parse: {_target_: datasets.formats.idx, _partial_: true}
  shape: [60000, 28, 28]
  digest: "741c988805d008ac6e4c904b69001ba1"
train_labels:
  _target_: datasets.remote.RemoteFile
  url: https://ossci-datasets.s3.amazonaws.com/mnist/train-labels-idx1-ubyte.gz
  mirrors:
    - https://storage.googleapis.com/cvdf-datasets/mnist/train-labels-idx1-ubyte.gz
  parse: {_target_: datasets.formats.idx, _partial_: true}
  shape: [60000]
  class_counts: [5923, 6742, 5958, 6131, 5842, 5421, 5918, 6265, 5851, 5949]
  digest: "7b739ae65315bcaedcf0a66f0d3ca6fc"
test_images:
  _target_: datasets.remote.RemoteFile
  url: https://ossci-datasets.s3.amazonaws.com/mnist/t10k-images-idx3-ubyte.gz
  mirrors:
    - https://storage.googleapis.com/cvdf-datasets/mnist/t10k-images-idx3-ubyte.gz
  parse: {_target_: datasets.formats.idx, _partial_: true}
  shape: [10000, 28, 28]
  digest: "6d87418db22cc8025d05968bec9bd5c3"
test_labels:
  _target_: datasets.remote.RemoteFile
  url: https://ossci-datasets.s3.amazonaws.com/mnist/t10k-labels-idx1-ubyte.gz
  mirrors:
    - https://storage.googleapis.com/cvdf-datasets/mnist/t10k-labels-idx1-ubyte.gz
  parse: {_target_: datasets.formats.idx, _partial_: true}
  shape: [10000]
  class_counts: [980, 1135, 1032, 1010, 982, 892, 958, 1028, 974, 1009]
  digest: "b763fc60d9b623ffb2b7c7e46e5b8837"
