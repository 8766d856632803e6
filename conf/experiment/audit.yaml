# Trials of what the authors may have done. None has any part in our Table 1. A trial has:
#   datasets     Sets of Table 1, by default all; or a map from each to the entry tried in its place.
#   algos        The same for its rows. A map of settings to lists is a grid, `of` another config.
#   change       Settings for all of those.
#   single_runs  Whether a figure is one run's, and not a mean.
#   pick         Which candidate stands for a row: the `best` by ACC, or the `closest` to the paper.
#   seeds, metrics, and `undefined`: the number that an undefined score is written as.
_target_: experiments.audit.audit
name: audit
source: results/table1/runs.csv
caption: >
  All 480 cells of Table 1, by verdict and cause. Our mean is above (▲) or below (▼) the published
  figure, or undefined (–). A cause fits the published figure, and is no proof of what the authors did.
  GEV's block sizes were chosen with the labels.
only: null
min_blocks: 30  # As in the search for our own block sizes.
trials:
  other_seeds:
    title: The control, which is ten other seeds
    datasets: &small [sonar, heart, vehicle, fourclass]
    algos: &seeded [kmeans, kmeans++, kmedoids, bisecting_kmeans, fcm, gmm, kernel_kmeans,
      gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
    seeds: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
  single_run:
    title: The figures of one run, not a mean of ten
    algos: *seeded
    single_runs: true
    pick: closest
  best_run:
    title: The best of ten runs of an EVT method
    algos: &evt [gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
    single_runs: true
  best_of_grid:
    title: The best mean over a grid of alpha or block sizes
    datasets: &narrow [sonar, heart, vehicle, fourclass, poker, cod_rna]
    algos: &grids
      gev_kmeans: &sizes {block_size: [2, 5, 10, 20, 50, 100]}
      gev_kmeans++: *sizes
      gpd_kmeans: &shares {alpha: [0.05, 0.1, 0.2, 0.3, 0.5]}
      gpd_kmeans++: *shares
  best_run_of_grid:
    title: The best single run over a grid of alpha or block sizes
    datasets: *narrow
    algos: *grids
    single_runs: true
  tie_rule:
    title: Ties go to the first cluster, as in the authors' code
    algos: *evt
    change: ties=first
  tie_rule_on_mnist:
    title: Ties go to the first cluster, on raw MNIST alone
    datasets: [mnist_raw]
    algos: *evt
    change: ties=first
  tie_rule_and_grid:
    title: Ties go to the first cluster, with the best mean over a grid
    datasets: *narrow
    algos: *grids
    change: ties=first
  smoothed_digits:
    title: USPS digits that were smoothed
    datasets: {usps: trial/usps_smoothed}
    # Not k-means: the smoothing was fitted to its published figures, so they are no evidence.
    algos: [kmedoids, bisecting_kmeans, fcm, gmm, kernel_kmeans,
      gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
  more_collapse:
    title: A ResNet whose features had collapsed further
    datasets: {cifar10: trial/cifar10_collapsed}
    algos: *seeded
  less_training:
    title: A LeNet that was trained briefly
    datasets: {mnist_lenet: trial/lenet_early}
    # All but GMM, which would take four times as long as the others together.
    algos: [kmeans, kmeans++, kmedoids, bisecting_kmeans, fcm, kernel_kmeans,
      gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
  kmeans_silhouette:
    title: An EVT method's Silhouette is that of the labels of k-means
    algos: &starts {gev_kmeans: kmeans, gev_kmeans++: kmeans++, gpd_kmeans: kmeans, gpd_kmeans++: kmeans++}
    metrics: [silhouette]
  smoothed_kmeans_silhouette:
    title: An EVT method's Silhouette is that of k-means on smoothed digits
    datasets: {usps: trial/usps_smoothed}
    algos: *starts
    metrics: [silhouette]
  out_of_order:
    title: Bisecting k-means loses the order of the rows after its first split
    algos: {bisecting_kmeans: trial/out_of_order}
  one_label:
    title: DBSCAN gives one label, and its Silhouette is written as 0
    algos: {dbscan: trial/one_label}
    undefined: 0
  dbscan_grid:
    title: DBSCAN with one of a few round settings
    datasets: [sonar, heart, vehicle, fourclass, usps]
    algos:
      dbscan: {of: trial/plain_dbscan, eps: [0.5, 1, 2, 3, 5, 10], min_samples: [2, 5, 10]}
    pick: closest
    undefined: 0
  random_memberships:
    title: Fuzzy c-means starts from random memberships, as its library does
    algos: [fcm]
    change: init=memberships
  full_covariances:
    title: GMM has full covariances on wide data too, as its library does
    datasets: [sonar, usps]
    algos: {gmm: trial/plain_gmm}
