authors: Zheng et al. (arXiv 2202.09784)
title: Clustering by the Probability Distributions from Extreme Value Theory
scores: zheng2022.csv  # Its Table 1.
seeds: 10
tolerance: 0.02
proposed: [gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
times: zheng2022_times.csv  # Its Table 2, whose k-means is Lloyd's algorithm in plain NumPy.
claims: zheng2022_claims.md  # `make docs` copies it into docs/reproduction.md.
