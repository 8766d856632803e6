"""Benchmarks and upkeep."""
