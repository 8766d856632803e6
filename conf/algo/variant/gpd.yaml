# The paper's GPD k-means++ in plain NumPy. The other variants change one step of it.
about:
  label: GPD
  shared_starts: true
_target_: evtkmeans.reference.EVTKMeans
init: d2
alpha: 0.2
