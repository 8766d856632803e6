defaults:
  - _self_
  - block_sizes
  - dataset: digits
  - algo: gpd_kmeans++
  - metric: [acc, ari, nmi, silhouette]
  - protocol: fair
  - paper: zheng2022
  - executor: local
  - experiment: single
  - override hydra/job_logging: none

seeds: 10  # A count, for the seeds from 0 up, or a list of seeds.
networks: null  # How many networks a set of learned features stands on. By default, its own number.
output: outputs/${experiment.name}
store: null  # Where runs are kept. By default, `runs` in the cache folder.
force: false  # Run and score anew, whatever the store holds.
reuse: null  # A folder of results, or a list of them, whose runs are taken where they agree.
debug: false  # Make the runs in this process, and raise an exception as it is.
device: null  # Where networks are trained: cpu, cuda or mps. By default, the fastest.
publish: null  # A folder that takes the outcome, but only of a whole, unaltered experiment.

# Lists that replace the experiment's own. An entry may carry settings: "gpd_kmeans++ alpha=0.1".
datasets: null
algos: null
also: null  # Algorithms that join the list. Each is tested against all that were in it.
against: null  # Baselines. They are run too, and every other algorithm is tested against each.
tune: null  # A metric, by which each algorithm's settings are chosen from its `about.grid`.
tune_seeds: 5  # The seeds of that choice: a list, or a count of unreported seeds from 100 up.
k: null  # How many clusters are sought. By default, the data set decides.
standardise: null  # false keeps the features in their own units. By default, the data set decides.
text_width: null  # For LaTeX tables in a journal of one column: its \textwidth, in points.
replay: null  # A folder with a runs.csv, whose tables and figures are laid out with no new run.

check: null  # A folder of results, whose runs are measured again and compared with it.
quick: false  # Check only the cells that each experiment names as quick.
partial: false  # Let a check pass over data that cannot be had.

# The harness writes its own output, so Hydra keeps no logs and makes no dated folders.
hydra:
  output_subdir: null
  run:
    dir: .
  sweep:
    dir: ${oc.env:EVTKMEANS_SCRATCH}  # A temporary folder.
  help:
    app_name: evtkmeans-run
    header: Cluster data sets with the EVT methods and their competitors, and score the labels.
