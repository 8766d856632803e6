_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/sonar_scale
  mirrors:
    - https://raw.githubusercontent.com/aquemy/HCBR/bc61cf0ca0629119c8d29b146890873f92a46835/data/sonar.txt
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [208, 60]
  class_counts: [111, 97]
  digest: "d0c8cde86f3f9d7f99a12dc9f36270a5"
