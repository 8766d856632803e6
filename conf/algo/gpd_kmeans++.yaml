about:
  label: GPD k-means++
  latex: GPD $k$-means++
  shared_starts: true
  paired_with: kmeans++
  style: {color: "#D55E00", marker: "*"}
  grid: {alpha: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4]}
_target_: evtkmeans.GPDKMeans
init: d2
alpha: 0.2
ties: nearest
reach: null  # The paper's rule. The estimator's own default is not.
n_init: 1
max_iter: 300
tol: 1.0e-4
