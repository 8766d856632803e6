about:
  published: [embeddings.csv, embeddings.md]
  quick_cells:
    - {datasets: [unscaled/digits], algos: [covering, covering n_clusters=auto]}
    - {datasets: [unscaled/usps], algos: [covering]}  # So wide that it is projected.
_target_: experiments.compare.compare
name: embeddings
title: "Sentence embeddings and images: CoveringClustering beside its peers"
seeds: 3
datasets: [news_titles, search_snippets, biomedical, unscaled/digits, unscaled/usps, unscaled/mnist_raw]
algos:
  - covering
  - peer/umap_kmeans
  - sklearn_kmeans
  - covering n_clusters=auto
  - peer/leiden
  - peer/umap_hdbscan
  - peer/evoc
metrics: [ari]
notes:
  - k is given to the first three algorithms, and not to the others.
  - A row that HDBSCAN or EVōC calls noise takes the label of its nearest clustered row, in the space that the peer clusters. Leiden runs as scanpy runs it, with UMAP's edge weights and to convergence.
  - The texts are 6,000 of each set, embedded by all-MiniLM-L6-v2 at unit length. The images are pixels, not standardised; of MNIST, the first 10,000.
  - CoveringClustering was developed on these sets. The peers have the settings in conf/algo/peer, which were not tuned.
