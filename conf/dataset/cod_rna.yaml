_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  name: cod-rna
  url: https://raw.githubusercontent.com/lucasugamosto/OBD/7373bac3cf1a3855d220b9dc5d3bd0d34432c9ec/Datasets_binary_cod-rna_Testing.txt
  mirrors:
    - https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/cod-rna
  parse: {_target_: datasets.formats.libsvm_or_tabs, _partial_: true}
  shape: [59535, 8]
  class_counts: [39690, 19845]
  digest: "75702d2a4ed10288f42a87fb77554cc4"
