defaults:
  - table1
  - override /protocol@_global_.protocol: reconstructed
  - _self_

about:
  second_table_of: table1
  published: ["*_verdicts.csv"]
  at_the_top: [table1_reconstructed*.md, table1_reconstructed.csv, table1_reconstructed.tex]
  quick_cells: [{datasets: [sonar, heart, vehicle, fourclass]}]
name: table1_reconstructed
title: "Table 1: scores on the paper's data sets, reconstructed"
