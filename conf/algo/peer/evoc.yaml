about:
  label: EVōC
  depends_on_machine: true
_target_: baselines.embeddings.Evoc
