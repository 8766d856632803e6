about:
  label: DBSCAN
  deterministic: true
  style: {color: "#999999", marker: "X"}
  # Ester et al. advise 4 neighbours, and Sander et al. twice the features, which is auto.
  grid: {min_samples: [auto, 4], core_share: [auto, 0.5, 0.9]}
_target_: baselines.dbscan.AutoDBSCAN
max_mean_neighbours: 500
