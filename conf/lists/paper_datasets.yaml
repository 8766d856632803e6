datasets: [sonar, heart, vehicle, fourclass, poker, cod_rna, usps, mnist_lenet, cifar10, mnist_raw]
