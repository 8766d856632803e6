_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/heart_scale
  mirrors:
    - https://raw.githubusercontent.com/cjlin1/libsvm/6b907139084abf2da4d6d3cb10dc3b7eaffa2fbb/heart_scale
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [270, 13]
  class_counts: [150, 120]
  digest: "c7fd2b5577bc2839df7ce021150ede80"
