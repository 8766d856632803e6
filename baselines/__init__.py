"""The competitors. Each has `fit_predict`, and may leave `n_iter_` and a dict of `notes_`."""
