about:
  published: [shapes.csv, shapes.md, beside_kmeans.png, gallery.png, gallery.txt]
  quick_cells:
    - datasets: [suite name=sipu/aggregation, suite name=wut/x2, suite name=sipu/r15]
      algos: [covering, covering n_clusters=auto, peer/spectral, peer/mixture, sklearn_kmeans]
    - {datasets: [suite name=sipu/aggregation, suite name=wut/x2], algos: [peer/hdbscan]}
    # These clusters lie so far apart that a clean gap decides, and not the score.
    - {datasets: [suite name=sipu/r15 labelling=2], algos: [covering]}
_target_: experiments.kinds.shapes.shapes
name: shapes
title: Clusters of any shape
seeds: 5
algos:
  - covering
  - sklearn_kmeans
  - gpd_kmeans++
  - peer/mixture
  - peer/spectral
  - peer/genie
  - covering n_clusters=auto
  - peer/hdbscan
  - ablation/exponential
  - ablation/gaussian
# Algorithms that are left out where their package is not installed.
optional: {peer/genie: genieclust}
pictures:
  gallery:
    datasets: [sipu/jain, wut/isolation, other/chameleon_t8_8k, sipu/aggregation, sipu/unbalance, sipu/s4, wut/cross, wut/olympic]
    algos: [covering, sklearn_kmeans, peer/mixture, peer/spectral, peer/hdbscan, peer/genie]
  beside_kmeans:
    datasets: [sipu/jain, wut/isolation, other/chameleon_t8_8k, sipu/aggregation]
    algos: [sklearn_kmeans, covering]
notes:
  - The suite is that of M. Gagolewski (SoftwareX 20, 2022). Its features are not standardised, and its noise is clustered but not scored.
  - A set's score is the best over its reference labellings, each with its own k, and then the mean over the seeds.
  - The exponential tail and the Gaussian kernel take the GPD's place in labelling rows. The kernel's width is 0.35 times the local radius.
  - k is not given to HDBSCAN, nor with n_clusters=auto. A row that HDBSCAN calls noise takes the label of its nearest clustered row.
