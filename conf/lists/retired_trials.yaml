# Hypotheses that the reconstructed protocol or today's data sets have made needless. The audit
# tries one only when `experiment.only` names it.
best_run_of_grid:
  retired: true
  title: The best single run over a grid of alpha or block sizes
  datasets: &narrow [sonar, heart, vehicle, fourclass, poker, cod_rna]
  algos: &grids
    gev_kmeans: &sizes {block_size: [2, 5, 10, 20, 50, 100]}
    gev_kmeans++: *sizes
    gpd_kmeans: &shares {alpha: [0.05, 0.1, 0.2, 0.3, 0.5]}
    gpd_kmeans++: *shares
  single_runs: true
tie_rule: &tie_rule
  retired: true
  title: Ties go to the first cluster, as in the authors' code
  algos: [gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
  change: ties=first
tie_rule_on_mnist:
  <<: *tie_rule
  title: Ties go to the first cluster, on raw MNIST alone
  datasets: [mnist_raw]
tie_rule_and_grid:
  <<: *tie_rule
  title: Ties go to the first cluster, with the best mean over a grid
  datasets: *narrow
  algos: *grids
smoothed_digits:
  retired: true
  title: USPS digits that were smoothed with reflected edges
  datasets: {usps: trial/usps_smoothed}
  algos: &seeded [kmeans, kmeans++, kmedoids, bisecting_kmeans, fcm, gmm, kernel_kmeans,
    gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
more_collapse:
  retired: true
  title: A ResNet whose features had collapsed further
  datasets: {cifar10: trial/cifar10_collapsed}
  algos: *seeded
smoothed_kmeans_silhouette:
  retired: true
  title: An EVT method's Silhouette is that of k-means on those digits
  datasets: {usps: trial/usps_smoothed}
  algos: {gev_kmeans: kmeans, gev_kmeans++: kmeans++, gpd_kmeans: kmeans, gpd_kmeans++: kmeans++}
  metrics: [silhouette]
out_of_order:
  retired: true
  title: Bisecting k-means loses the order of the rows after its first split
  algos: {bisecting_kmeans: trial/out_of_order}
one_label:
  retired: true
  title: DBSCAN gives one label, and its Silhouette is written as 0
  algos: {dbscan: trial/one_label}
  undefined: 0
dbscan_grid:
  retired: true
  title: DBSCAN with one of a few round settings
  datasets: [sonar, heart, vehicle, fourclass, usps]
  algos:
    dbscan: {of: trial/plain_dbscan, eps: [0.5, 1, 2, 3, 5, 10], min_samples: [2, 5, 10]}
  pick: closest
  undefined: 0
random_memberships:
  retired: true
  title: Fuzzy c-means starts from random memberships, as its library does
  algos: [fcm]
  change: init=memberships
full_covariances:
  retired: true
  title: GMM has full covariances on wide data too, as its library does
  datasets: [sonar, usps]
  algos: {gmm: trial/plain_gmm}
