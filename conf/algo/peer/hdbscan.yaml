about:
  label: HDBSCAN
_target_: sklearn.cluster.HDBSCAN
copy: true
