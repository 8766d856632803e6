defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  unpublished: ["*"]  # It repeats a part of results/table1.
_target_: experiments.compare.compare
name: quick
title: "Table 1 on the three data sets that ship with the package"
datasets: [sonar, heart, vehicle]
notes:
  - DBSCAN's noise counts as one more label.
