_target_: datasets.published.load_bundled
loader: {_target_: sklearn.datasets.load_breast_cancer, _partial_: true}
