_target_: datasets.published.load_bundled
loader: {_target_: sklearn.datasets.load_digits, _partial_: true}
