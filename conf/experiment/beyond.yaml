about:
  published: [beyond.csv, beyond.md, beyond.tex, "*_paired.csv", "*_networks.csv"]
  quick_cells:
    - {datasets: [vehicle, unequal_blobs]}
    - {datasets: [poker], algos: [kmeans++]}
_target_: experiments.compare.compare
name: beyond
title: "Past the paper: our defaults, ties, restarts, more networks and label-free features"
datasets:
  [unequal_blobs, sonar, heart, vehicle, fourclass, poker, cod_rna, usps, mnist_lenet, cifar10, mnist_raw, cifar10_frozen]
algos:
  - kmeans++
  - gpd_kmeans++
  - gpd_kmeans++ ties=first
  - kmeans++ init=k-means++ n_init=10
  - gpd_kmeans++ init=k-means++ n_init=10
  - default/kmeans
  - gpd_kmeans++ init=k-means++
  - default/gpd
  - default/minibatch
  - gev_kmeans++ init=k-means++ block_size=auto
  - default/gev
skip:
  mnist_raw: &best_of_ten [kmeans++ init=k-means++ n_init=10, gpd_kmeans++ init=k-means++ n_init=10]
  cifar10_frozen: *best_of_ten
metrics: [acc, nmi]
networks: 3
pairs:
  gpd_kmeans++: kmeans++
  gpd_kmeans++ ties=first: gpd_kmeans++
  gpd_kmeans++ init=k-means++ n_init=10: kmeans++ init=k-means++ n_init=10
  gpd_kmeans++ init=k-means++: default/kmeans
  default/gpd: default/kmeans
  default/gev: default/kmeans
notes:
  - With their defaults, our estimators limit a row's reach. The other GPD and GEV rows have the paper's rule.
  - With init=k-means++ the seeding is greedy, as it is by default. With n_init=10, the lowest inertia of ten starts is kept.
  - The two with ten starts are left out on mnist_raw and cifar10_frozen, where they would take most of the time. Pass experiment.skip=null to run them.
  - cifar10_frozen uses the ImageNet weights as they are, so its features saw none of CIFAR-10's labels.
