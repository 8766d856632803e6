defaults:
  - /options_for_reading@_here_  # Those of `evtkmeans cluster`, which `--cfg job` lists.
  - _self_

about:
  label: ${dataset.path}
_target_: datasets.file.load_file
path: null
label: null  # The column of classes. Without one, give k: the score is then the Silhouette.
k: null
