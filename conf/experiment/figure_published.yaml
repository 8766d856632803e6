about:
  published: ["*.csv", "*.png", "*.txt"]
  report: {place: 1, opening: [overview.png], closing: [figure_published.png]}
_target_: experiments.figures.published.draw
name: figure_published
source: results/table1/runs.csv
caption: >
  Published against measured. A point for each score of Table 1. The grey band is ±0.02 about
  equality, and each whisker is our range over the seeds. Points below the band are scores that we
  did not reach. GEV's block sizes were chosen with the labels; Table 1 has the default's scores too.
