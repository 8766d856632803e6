# Written by `make block-sizes`: the best mean ACC on seeds that no table uses.
block_sizes:
  sonar: 5
  heart: 2
  vehicle: 20
  fourclass: 10
  poker: 100
  cod_rna: 100
  usps: 2
  mnist_lenet: 100
  cifar10: 100
  mnist_raw: 2
