about:
  published: []
  at_the_top: [table2.md, table2.csv, table2.tex]
  quick_cells: [{datasets: [cod_rna], algos: [gev_kmeans++, gpd_kmeans++, lloyd++]}]
  report: {place: 4, tables: scores}
_target_: experiments.kinds.timing.time_fits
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
