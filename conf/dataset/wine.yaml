_target_: datasets.published.load_bundled
loader: {_target_: sklearn.datasets.load_wine, _partial_: true}
