"""Carry runs out, store them and score them."""
