# The default kernel has a fixed width, which fails on features in their own units.
about:
  label: Spectral
_target_: sklearn.cluster.SpectralClustering
affinity: nearest_neighbors
n_neighbors: 10
