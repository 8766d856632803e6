defaults:
  - /lists/all_algos@_here_
  - _self_

about:
  quick_cells:
    - {datasets: [iris, wine, breast_cancer, synthetic], algos: [kmeans++, gev_kmeans++, gpd_kmeans++]}
    - {datasets: [digits], algos: [gev_kmeans++, gpd_kmeans++]}
_target_: experiments.compare.compare
name: quick
title: All algorithms on the sets that need no download
datasets: [digits, iris, wine, breast_cancer, synthetic]
