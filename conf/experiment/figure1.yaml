about:
  published: ["*.csv", "*.png", "*.txt"]
  refitted: true
  report: {place: 21, closing: [figure1.png]}
_target_: experiments.figures.margin.draw
name: figure1
dataset: synthetic n=150 k=3 sigma=0.25
algo: gpd_kmeans++
caption: >
  Figure 1. The centroid margin distance. It runs from a centre to the nearest row of another group.
  Drawn from a fit of ${.algo} to the standardised rows of ${.dataset}.
