about:
  label: EVōC
  depends_on_processor: true
_target_: baselines.embeddings.Evoc
