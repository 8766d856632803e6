about:
  label: DBSCAN
_target_: baselines.dbscan.AutoDBSCAN
core_share: 0.9
max_mean_neighbours: 2000
