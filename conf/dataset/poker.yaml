_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/kgolofit/MOW-14Z/80add3ecd1f51d79431252c97f71c043648cd15b/poker-hand-training-true.data
  mirrors:
    - https://archive.ics.uci.edu/ml/machine-learning-databases/poker/poker-hand-training-true.data
  parse: {_target_: datasets.formats.commas_label_last, _partial_: true}
  shape: [25010, 10]
  class_counts: [12493, 10599, 1206, 513, 93, 54, 36, 6, 5, 5]
  digest: "835f6c3409e21d8478eff7dd552f4c76"
