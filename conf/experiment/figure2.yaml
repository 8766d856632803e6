about:
  published: ["*.csv", "*.png", "*.txt"]
  refitted: true
  report: {place: 22, closing: [figure2.png]}
_target_: experiments.figures.covering.draw
name: figure2
dataset: synthetic n=1000 k=3 sigma=0.3
baseline: kmeans++
laws: [gev_kmeans++, gpd_kmeans++]
caption: >
  Figure 2. Covering probabilities. (a) The data, by class: ${.dataset}. (b) k-means divides the plane
  by straight lines. (c, d) The contours and the surface of GEV's covering probability, and (e, f) those
  of GPD's. Each distribution gives a cluster a plateau of probability 1, which falls away across the
  nearest rows of the other clusters.
