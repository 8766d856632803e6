# Rows with no clusters in them, for trying outlier p-values.
_target_: datasets.synthetic.make_unclustered
law: norm
shape: null
n: 55000
d: 10
k: 5
seed: 0
step: null
yes_share: null
