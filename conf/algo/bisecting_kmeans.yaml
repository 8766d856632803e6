about:
  label: Bisecting k-means
  latex: Bisecting $k$-means
  style: {color: "#56B4E9", marker: "<"}
  grid: {bisecting_strategy: [biggest_inertia, largest_cluster], n_init: [1, 3, 6]}
_target_: sklearn.cluster.BisectingKMeans
init: k-means++
bisecting_strategy: biggest_inertia
n_init: 1
max_iter: 300
tol: 1.0e-4
