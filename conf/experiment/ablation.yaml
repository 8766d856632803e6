about:
  published: [ablation.csv, ablation.md, ablation_table.tex, "*_diagnostics.csv", "*_pairwise.csv",
    "*_difference.png", "*_difference.txt"]
  quick_cells:
    - {datasets: [heart]}
    - {datasets: [sample/mnist_raw], algos: [kmeans++]}
  report: {place: 5, tables: scores, closing: [ablation_critical_difference.png]}
_target_: experiments.compare.compare
name: ablation
title: "Ablation: the method with one step changed"
datasets:
  - digits
  - usps
  - sample/mnist_raw
  - unscaled/digits
  - unscaled/usps
  - unscaled/mnist_raw rows=5000
  - search_snippets
  - sonar
  - heart
  - vehicle
  - fourclass
  - poker
  - cod_rna
algos:
  - kmeans++
  - variant/unit_length
  - variant/gpd
  - variant/empirical
  - variant/exponential
  - variant/weibull
  - variant/threshold
  - variant/own_tail
against: [kmeans++, variant/gpd]
metrics: [acc, nmi]
notes:
  - All start from the same rows. Empirical, Exponential and Weibull are fitted to the same excesses as the GPD.
  - Threshold alone fits nothing, and takes the cluster whose threshold a row exceeds by the most.
  - Own tail fits a GPD to the farthest fifth of a cluster's own rows, and takes the cluster with the largest chance of a row farther out.
  - Of MNIST, the first 5,000 images are used, for time. The unscaled sets and the sentence embeddings of search_snippets are not standardised.
