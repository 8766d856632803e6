about:
  published: [beyond_covering.csv, beyond_covering.md]
  quick_cells:
    - {datasets: [vehicle]}
    - {datasets: [fourclass], algos: [covering]}
_target_: experiments.compare.compare
name: beyond_covering
title: "Past the paper: CoveringClustering, on the sets whose features saw no labels"
datasets: [sonar, heart, vehicle, fourclass, poker, cod_rna, digits, usps, mnist_raw]
algos: [kmeans++, gpd_kmeans++, covering, covering metric=cosine]
metrics: [acc, nmi]
pairs:
  covering: kmeans++
  covering metric=cosine: covering
