_target_: sklearn.cluster.DBSCAN
eps: 0.5
min_samples: 5
