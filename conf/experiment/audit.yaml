# Hypotheses of what the authors may have done, beyond the settings of the reconstructed protocol.
# None has any part in our Table 1. Each entry of `trials` is one, and has:
#   protocol     That of its runs, and of the table against which it is judged.
#   datasets     Sets of Table 1, by default all; or a map from each to the entry tried in its place.
#   algos        The same for its rows. A map of settings to lists is a grid.
#   by_set       What takes the place of `algos` on one data set.
#   single_runs  Whether a score is one run's, and not a mean.
#   factors      What a candidate's scores may be multiplied by.
#   pick         Which candidate stands for a row: the `best`, or the `closest` to the paper.
#   by           The metric by which one is the best. By default it is ACC.
#   evidence     What speaks for it, other than the published scores.
#   seeds        Those of its runs.
#   metrics      Those that it is about. By default it is about all.
about:
  published: [audit.md, audit_causes.csv, audit_counts.csv, audit_trials.csv, "*.png", "*.txt"]
  quick_cells: [{datasets: [heart]}]
  report: {place: 3, closing: ["*.png"]}
_target_: experiments.kinds.audit.audit
name: audit
source: results/table1/runs.csv  # The tables of other protocols are found in the folders beside it.
caption: >
  All 480 scores of Table 1, by verdict and cause. Our mean is above (▲) or below (▼) the published
  score, or undefined (–). A cause fits the published score, and is no proof of what the authors did.
  GEV's block sizes were chosen with the labels.
second_caption: >
  The same scores with the settings that come nearest to the paper, by verdict.
only: null
min_blocks: 30  # As in the search for our own block sizes.
trials:
  other_seeds:
    title: The control, which is ten other seeds
    protocol: reconstructed
    datasets: &small [sonar, heart, vehicle, fourclass]
    algos: &seeded [kmeans, kmeans++, kmedoids, bisecting_kmeans, fcm, gmm,
      gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
    seeds: [10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
  single_run:
    title: The scores of one run, not a mean of ten
    protocol: reconstructed
    algos: *seeded
    single_runs: true
    pick: closest
  best_run:
    title: The best of ten runs of an EVT method
    protocol: reconstructed
    algos: [gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
    single_runs: true
  best_of_grid:
    title: The best mean over a grid of alpha or block sizes
    datasets: [sonar, heart, vehicle, fourclass, poker, cod_rna]
    algos:
      gev_kmeans: &sizes {block_size: [2, 5, 10, 20, 50, 100]}
      gev_kmeans++: *sizes
      gpd_kmeans: &shares {alpha: [0.05, 0.1, 0.2, 0.3, 0.5]}
      gpd_kmeans++: *shares
  best_run_of_alphas:
    title: GPD's best single run over alpha, on the small sets
    protocol: reconstructed
    datasets: *small
    algos:
      gpd_kmeans: &tenths {alpha: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]}
      gpd_kmeans++: *tenths
    single_runs: true
  few_extremes:
    title: On poker, fewer blocks or a smaller alpha
    protocol: reconstructed
    datasets: [poker]
    algos:
      gev_kmeans: &few {n_blocks: [2, 5, 10, 20]}
      gev_kmeans++: *few
      gpd_kmeans: &thin {alpha: [0.01, 0.05, 0.1]}
      gpd_kmeans++: *thin
    pick: closest
  swapped_silhouettes:
    title: GEV and GPD have each other's Silhouettes
    protocol: reconstructed
    datasets: *small
    algos: &swapped {gev_kmeans: gpd_kmeans, gev_kmeans++: gpd_kmeans++, gpd_kmeans: gev_kmeans, gpd_kmeans++: gev_kmeans++}
    metrics: [silhouette]
  largest_silhouette:
    title: On the small sets an EVT Silhouette is the largest of 100 runs, and on two GEV's and GPD's are swapped
    protocol: reconstructed
    datasets: *small
    algos: [gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
    by_set: {heart: *swapped, fourclass: *swapped}
    metrics: [silhouette]
    seeds: 100
    single_runs: true
    by: silhouette
  kmeans_silhouette:
    title: An EVT method's Silhouette is that of the labels of k-means
    evidence: >-
      The authors' released script scores the labels of plain k-means++ when it reports an EVT
      method's Silhouette (sixiaozheng/EVT-K-means, kmeans_func/kmeans_evt_evm.py, from line 743).
    protocol: reconstructed
    algos: {gev_kmeans: kmeans, gev_kmeans++: kmeans++, gpd_kmeans: kmeans, gpd_kmeans++: kmeans++}
    metrics: [silhouette]
  slipped_decimal:
    title: On poker, GEV's Silhouette is ten times that of k-means
    protocol: reconstructed
    datasets: [poker]
    algos: {gev_kmeans: kmeans, gev_kmeans++: kmeans++}
    metrics: [silhouette]
    factors: [10]
  own_tail:
    title: On cod-rna, the EVT rows come from the tail of a cluster's own distances
    evidence: >-
      The authors' released script holds such an algorithm beside the paper's
      (sixiaozheng/EVT-K-means, k_means_evt in kmeans_func/kmeans_evt_evm.py).
    protocol: reconstructed
    datasets: [cod_rna]
    algos:
      gev_kmeans: trial/own_block_maxima init=random
      gev_kmeans++: trial/own_block_maxima
      gpd_kmeans: variant/own_tail init=random ties=first max_iter=100
      gpd_kmeans++: variant/own_tail ties=first max_iter=100
  merged_classes:
    title: Kernel k-means finds CIFAR-10's classes, but for two that it merges
    protocol: reconstructed
    datasets: [cifar10]
    algos: {kernel_kmeans: sklearn_kmeans n_clusters=9 n_init=1}
  less_training:
    title: A LeNet that was trained briefly
    protocol: reconstructed
    datasets: {mnist_lenet: trial/lenet_early}
    # GMM and kernel k-means would take many times as long as the others together.
    algos: [kmeans, kmeans++, kmedoids, fcm, gev_kmeans, gev_kmeans++, gpd_kmeans, gpd_kmeans++]
