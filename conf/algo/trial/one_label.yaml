_target_: baselines.imitations.OneLabel
