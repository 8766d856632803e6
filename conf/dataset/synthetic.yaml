_target_: datasets.synthetic.make_gaussians
n: 1000
d: 2
k: 4
sigma: 0.2
box: 1.0
noise_features: 0
seed: 0
