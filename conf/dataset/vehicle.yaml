_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/multiclass/vehicle.scale
  mirrors:
    - https://raw.githubusercontent.com/duvenaud/warped-mixtures/ddcd793562587b8a26fe7f9bdfb59eb9e50ae6d4/data/vehicle.scale
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [846, 18]
  class_counts: [212, 217, 218, 199]
  digest: "1057470b9e8627e129ba102eddd66c6d"
