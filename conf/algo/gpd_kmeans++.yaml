about:
  label: GPD k-means++
  latex: GPD $k$-means++
  shared_starts: true
  paired_with: kmeans++
  style: {color: "#D55E00", marker: "*"}
_target_: evtkmeans.GPDKMeans
init: d2
alpha: 0.2
ties: nearest
n_init: 1
max_iter: 300
tol: 1.0e-4
