"""Learned features. torch is imported only when the cache does not hold them."""
