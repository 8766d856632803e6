about:
  label: GPD k-means
  latex: GPD $k$-means
  shared_starts: true
  paired_with: kmeans
  style: {color: "#D55E00", marker: "^", linestyle: "--", markerfacecolor: white}
_target_: evtkmeans.GPDKMeans
init: random
alpha: 0.2
ties: nearest
n_init: 1
max_iter: 300
tol: 1.0e-4
