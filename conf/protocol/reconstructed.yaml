# The settings that come nearest to the paper's Table 1. Each has:
#   algos     The algorithms that it applies to.
#   config    What it changes in their configs. Another _target_ keeps those settings that it takes.
#   by_set    What it changes further on one data set.
name: reconstructed
fitted: true  # So no table ranks the algorithms, or tests one against another.
note: >-
  It was fitted to the paper, and imitates what look like accidents. It supports no claim about
  which method is better. An undefined Silhouette is written as 0.
undefined: {silhouette: 0}
settings:
  kernel_kmeans:
    title: Kernel k-means is one run from fixed random labels
    evidence: >-
      Strong. Whole rows are equal to four decimals, which chance cannot give.
    algos: [kernel_kmeans]
    config:
      _target_: baselines.imitations.KernelKMeansFromLabels
      max_iter: 100
      tol: 1.0e-3
      random_state: 0
  fcm:
    title: Fuzzy c-means starts from random memberships
    evidence: >-
      Strong. It is how the library starts, and nearly all of its scores then match.
    algos: [fcm]
    config: {init: memberships, error: 0.005}
  gmm:
    title: GMM has full covariances
    evidence: >-
      Weak. It is the library's default, but only USPS tells it from ours, as chance might. Raw
      MNIST and CIFAR-10 keep diagonal covariances, for time.
    algos: [gmm]
    config: {covariance_type: full}
    by_set:
      mnist_raw: &as_in_fair {covariance_type: auto}
      cifar10: *as_in_fair
      # On these `auto` is full, so the two protocols share their runs.
      mnist_lenet: *as_in_fair
      poker: *as_in_fair
      cod_rna: *as_in_fair
      heart: *as_in_fair
      vehicle: *as_in_fair
      fourclass: *as_in_fair
  kmedoids:
    title: k-medoids starts from uniformly drawn rows
    evidence: >-
      Weak. It is the usual start, but shows only on the learned features, as chance might.
    algos: [kmedoids]
    config: {init: random}
  bisecting_kmeans:
    title: Bisecting k-means loses the order of the rows
    evidence: >-
      Strong. The published scores are at chance on just the sets that need a second split.
    algos: [bisecting_kmeans]
    config:
      _target_: baselines.imitations.OutOfOrder
      algorithm: {_target_: sklearn.cluster.BisectingKMeans, init: k-means++}
  dbscan:
    title: DBSCAN gives one label, or has round settings
    evidence: >-
      Weak, but for USPS, where two scores are equal to four decimals. The paper gives no
      settings, so we picked them for each data set to fit it. On USPS we tried 119.
    algos: [dbscan]
    config: {_target_: sklearn.cluster.DBSCAN, eps: 0.5, min_samples: 5}
    by_set:
      sonar: {eps: 5, min_samples: 10}
      heart: {eps: 3, min_samples: 2}
      usps: {eps: 5, min_samples: 20}
      vehicle: &one_label {_target_: baselines.imitations.OneLabel}
      fourclass: *one_label
      poker: *one_label
      cod_rna: *one_label
      mnist_lenet: *one_label
      cifar10: *one_label
      mnist_raw: *one_label
  gev:
    title: GEV has 30 blocks, and ties go to the first cluster
    evidence: >-
      Moderate. The authors' released code counts blocks and breaks ties so, and their Table 2
      implies 100 iterations. It gives the published collapse on raw MNIST, but not the small sets.
    algos: [gev_kmeans, gev_kmeans++]
    config:
      _target_: baselines.imitations.gev_in_blocks
      n_blocks: 30
      block_size: auto
      ties: first
      max_iter: 100
  gpd:
    title: GPD's ties go to the first cluster
    evidence: >-
      Mixed. It is the rule of the authors' released code, and gives the published failure on raw
      MNIST, but elsewhere it breaks about as many scores as it gains.
    algos: [gpd_kmeans, gpd_kmeans++]
    config: {alpha: 0.2, ties: first, max_iter: 100}
