about:
  label: UMAP, then KMeans
  depends_on_machine: true
_target_: baselines.embeddings.AfterUMAP
n_axes: 5
algorithm: {_target_: sklearn.cluster.KMeans, n_init: 10}
