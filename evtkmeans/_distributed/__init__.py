"""Fit and predict on Dask arrays. This is imported only when one is passed."""
