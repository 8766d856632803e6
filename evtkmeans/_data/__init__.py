"""Rows, as every estimator takes them: validation, coordinates, weights, samples and threads."""
