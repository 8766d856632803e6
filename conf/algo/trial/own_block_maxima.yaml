_target_: baselines.imitations.OwnBlockMaxima
block_size: 30
init: d2
ties: first
max_iter: 100
