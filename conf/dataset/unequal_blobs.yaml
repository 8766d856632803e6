# Clean, round clusters of very different sizes.
_target_: datasets.synthetic.make_unequal_blobs
sizes: [1000, 300, 100, 30]
d: 5
seed: 0
