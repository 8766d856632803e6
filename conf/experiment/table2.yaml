_target_: experiments.timing.time_fits
name: table2
title: "Table 2: time costs"
datasets: [cod_rna, mnist_raw, cifar10]
algos:
  - gev_kmeans
  - gev_kmeans block_size=auto
  - gev_kmeans++
  - gev_kmeans++ block_size=auto
  - gpd_kmeans
  - gpd_kmeans++
  - lloyd
  - lloyd++
  - kmeans  # scikit-learn's KMeans.
  - kmeans++
