_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/sonar_scale
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [208, 60]
  class_counts: [111, 97]
  digest: "d0c8cde86f3f9d7f99a12dc9f36270a5"
