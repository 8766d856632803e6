defaults:
  - /lists/paper_datasets@_here_
  - _self_

about:
  quick_cells: [{datasets: [heart]}]
_target_: experiments.kinds.block_search.search
name: block_search
algo: gev_kmeans++
grid: [2, 5, 10, 20, 50, 100]
# With a handful of blocks no tail is fitted, and the winner would be plain k-means.
min_blocks: 30
seeds: [100, 101, 102, 103, 104]
