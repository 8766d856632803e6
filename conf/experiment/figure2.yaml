_target_: experiments.figures.covering.draw
name: figure2
dataset: synthetic n=1000 k=3 sigma=0.3
baseline: kmeans++
laws: [gev_kmeans++, gpd_kmeans++]
caption: >
  Figure 2. Covering probabilities on three Gaussians. k-means parts the plane by straight lines.
  Each distribution gives a cluster a plateau of probability 1, which falls away across the nearest rows of
  the other clusters.
