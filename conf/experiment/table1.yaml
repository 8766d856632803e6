defaults:
  - /lists/paper_datasets@_here_
  - /lists/all_algos@_here_
  - _self_

about:
  published: [table1_aside.csv, table1_data.csv, table1_diagnostics.csv, "*_verdicts.csv",
    "*_friedman.csv", "*_paired.csv", "*_pairwise.csv", "*_ranks.csv",
    table1_table.tex, table1_beside_table.tex, "*_difference.png", "*_difference.txt"]
  at_the_top: [table1*.md, table1.csv, table1.tex]
  quick_cells:
    - {datasets: [sonar, heart, vehicle, fourclass]}
    - {datasets: [usps], algos: [gpd_kmeans++]}
  report: {place: 2, tables: scores, opening: [table1_critical_difference.png]}
_target_: experiments.compare.compare
name: table1
title: "Table 1: scores on the paper's data sets"
# Across the sets, the paper's foremost method is tested against each of the others. Ten sets could
# show nothing after a correction for all 66 pairs.
overall_against: [gpd_kmeans++]
# GEV with the default block size, which sees no labels. The ranks take these. The paper has no such rows.
aside: [gev_kmeans block_size=auto, gev_kmeans++ block_size=auto]
second_protocol: null  # The name of a protocol gives a second table, in the same command.
notes:
  - DBSCAN's noise counts as one more label. Under the fair protocol, its share is in table1_diagnostics.csv.
