about:
  label: Kernel k-means
  latex: Kernel $k$-means
  style: {color: "#882255", marker: ">"}
  grid: {gamma_factor: [0.125, 0.25, 0.5, 1.0, 2.0, 4.0]}
_target_: baselines.kernel_kmeans.KernelKMeans
max_exact_rows: 12000
n_landmarks: 1000
single_moves: false
max_iter: 300
