# The digits of zip.train as they are. `usps` is their smoothed form, which the paper used.
_target_: datasets.published.load_table
file:
  _target_: datasets.remote.RemoteFile
  url: https://raw.githubusercontent.com/robintux/Datasets4StackOverFlowQuestions/57a571f9d984e0bd730683dfa014751fbc28b1b7/zip.train.gz
  mirrors:
    - https://hastie.su.domains/ElemStatLearn/datasets/zip.train.gz
  parse: {_target_: datasets.formats.spaces_label_first, _partial_: true}
  shape: [7291, 256]
  class_counts: [1194, 1005, 731, 658, 652, 556, 664, 645, 542, 644]
  digest: "17778b6cf0a87c46b5dfd386b0ea1ad7"
