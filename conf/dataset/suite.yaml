# A set of Gagolewski's clustering benchmark suite. datasets/suite.csv lists the names.
about:
  label: ${dataset.name}
_target_: datasets.suite.load_suite
name: fcps/atom
labelling: 0
