about:
  label: Covering, exponential tail
_target_: baselines.ablations.exponential_tail
