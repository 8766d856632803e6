"""Saved models: versioned JSON files that hold no code."""
