about:
  quick_settings: {calibration: [unclustered d=2 step=1], unseen_class: [vehicle], wild_rows: []}
_target_: experiments.kinds.outliers.outliers
name: outliers
title: Outlier p-values
seeds: 5
training_rows: 5000
levels: [0.05, 0.01, 0.001]
algos: [gpd_kmeans++, gev_kmeans++, minibatch_gpd_kmeans++, covering]
peers:
  IsolationForest: {_target_: sklearn.ensemble.IsolationForest}
  LocalOutlierFactor: {_target_: sklearn.neighbors.LocalOutlierFactor, novelty: true}
calibration:
  - unclustered
  - unclustered law=t shape=3
  - unclustered law=lognorm shape=1
  - unclustered law=uniform
  - unclustered law=poisson shape=1 d=2
  - unclustered law=bernoulli shape=0.02
  - unclustered d=3 yes_share=0.01
  - unclustered d=2 step=1
  - cod_rna
  - poker
  - mnist_raw
unseen_class: [vehicle, digits, usps]
wild_rows: [unclustered, unclustered law=t shape=3, cod_rna]
