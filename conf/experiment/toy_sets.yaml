defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  published: [toy_sets.csv, toy_sets.md, "*_paired.csv"]
  quick_cells:
    - {datasets: [iris, wine, breast_cancer, synthetic], algos: [kmeans++, gev_kmeans++, gpd_kmeans++]}
    - {datasets: [digits], algos: [gev_kmeans++, gpd_kmeans++]}
_target_: experiments.compare.compare
name: toy_sets
title: All algorithms on scikit-learn's toy data sets, and on Gaussian clouds
datasets: [digits, iris, wine, breast_cancer, synthetic]
