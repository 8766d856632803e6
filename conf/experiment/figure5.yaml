about:
  published: ["*.csv", "*.png", "*.txt"]
  refitted: true
  quick_cells: [{algos: [gpd_kmeans++ alpha=0.4]}]
  report: {place: 25, closing: [figure5.png]}
_target_: experiments.figures.fits.draw
name: figure5
dataset: synthetic n=1000 d=2 k=4 sigma=0.3
metrics: [acc, ari, nmi]
panels:
  block_size:
    algo: gev_kmeans++
    values: [2, 5, 10, 20, 50, 100, 200]
  alpha:
    algo: gpd_kmeans++
    values: [0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8]
caption: >
  Figure 5. The fits of both distributions, and the effect of their settings. The data are ${.dataset}.
  (a, b) Quantile-quantile plots of minus the distance, for the first cluster and the first seed.
  (c, d) Means over the seeds, with bars of one standard deviation either way. Each seed draws its own
  synthetic data. Where a setting leaves too few extremes for a fit, rows go to the nearest centre.
