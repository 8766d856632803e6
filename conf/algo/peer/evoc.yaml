about:
  label: EVōC
_target_: baselines.embeddings.Evoc
