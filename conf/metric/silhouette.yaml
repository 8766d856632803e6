silhouette:
  label: Silhouette
  _target_: experiments.silhouette.silhouette_scores
  internal: true  # Takes the rows and a list of labellings, and no classes.
