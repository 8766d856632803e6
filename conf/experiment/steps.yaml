about:
  published: ["*.png"]
_target_: experiments.figures.steps.draw
name: steps
dataset: synthetic n=600 k=3 sigma=0.25
algo: gpd_kmeans max_iter=1
seed: 5  # A start from which the centres still have a way to go.
captions:
  groups: Step 1. The rows nearest to a centre are its group, and all others are its outsiders.
  tail: Step 2. A GPD is fitted to the outsiders that come nearest.
  cover: Step 3. Each row joins the cluster of the largest covering probability.
  move: Step 4. Each centre moves to the mean of its rows.
