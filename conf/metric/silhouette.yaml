silhouette:
  label: Silhouette
  _target_: experiments.running.silhouette.silhouette_scores
  inputs: [X, labellings]  # All at once, so that the distances are computed once.
  largest: 1
