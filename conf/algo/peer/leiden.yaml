about:
  label: Leiden
  depends_on_machine: true
_target_: baselines.embeddings.Leiden
n_neighbours: 15
n_axes: 50
