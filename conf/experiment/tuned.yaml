defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  published: ["*.md", tuned_acc.csv, "*_friedman.csv", "*_ranks.csv"]
  quick_cells: [{datasets: [heart]}]
  report: {place: 5.5, tables: printed}
_target_: experiments.compare.compare
name: tuned
title: Every algorithm tuned
datasets:
  - sonar
  - heart
  - vehicle
  - fourclass
  - drawn/poker
  - drawn/cod_rna
  - drawn/usps
  - drawn/mnist_raw
  - digits
metrics: [acc, nmi, silhouette]
tune: [acc, silhouette]
table_for_each_tune: true
overall_against: [gpd_kmeans++]
notes:
  - Each algorithm has a grid of six candidates or, if it has nothing to tune, the best of six starts.
  - Of poker, cod_rna, usps and mnist_raw, 3,000 rows are drawn at random, for time.
