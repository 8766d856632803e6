about:
  label: DBSCAN
  style: {color: "#999999", marker: "X"}
_target_: baselines.dbscan.AutoDBSCAN
max_mean_neighbours: 500
