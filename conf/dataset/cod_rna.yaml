_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/cod-rna
  parse: {_target_: datasets.formats.libsvm, _partial_: true}
  shape: [59535, 8]
  class_counts: [39690, 19845]
  digest: "75702d2a4ed10288f42a87fb77554cc4"
