"""Data sets: fetching, parsing, learned features and synthetic data."""
