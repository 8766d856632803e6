about:
  label: Covering
  style: {color: "#AA4499", marker: "X"}
_target_: evtkmeans.CoveringClustering
n_init: 4
