# k-means as people use it: greedy k-means++, and the best of ten starts.
about:
  label: KMeans, ten greedy starts
  style: {color: "#332288", marker: "P"}
_target_: sklearn.cluster.KMeans
n_init: 10
