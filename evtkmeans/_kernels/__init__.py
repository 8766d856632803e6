"""Compiled loops over plain arrays. Each runs on one thread, with the GIL released."""
