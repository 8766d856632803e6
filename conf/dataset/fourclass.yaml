_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/imwise/machineLearning/fdc6fa02f01a7ccf06991b82cfcf7d132c9f9da4/svm/fourclass_scale
  mirrors:
    - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/fourclass_scale
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [862, 2]
  class_counts: [555, 307]
  digest: "33fa9c19d4559d1b95b6e5921ac3d20d"
