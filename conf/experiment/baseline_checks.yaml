about:
  published: [baseline_checks.csv, baseline_checks.md, "*_paired.csv"]
  quick_cells: [{datasets: [digits], algos: [fcm m=1.1]}]
  report: {place: 9, tables: scores}
_target_: experiments.compare.compare
name: baseline_checks
title: "Checks of two baselines: Nyström features, and a lower fuzzifier"
datasets: [digits, usps]
algos: [kernel_kmeans, kernel_kmeans max_exact_rows=0, fcm, fcm m=1.1]
metrics: [acc, nmi]
pairs:
  kernel_kmeans max_exact_rows=0: kernel_kmeans
  fcm m=1.1: fcm
notes:
  - With max_exact_rows=0, kernel k-means uses Nyström features, as it does on the large sets.
