about:
  label: UMAP, then HDBSCAN
  depends_on_machine: true
_target_: baselines.embeddings.AfterUMAP
n_axes: 5
algorithm: {_target_: baselines.noise.HDBSCANWithoutNoise, min_cluster_size: 15, copy: true}
