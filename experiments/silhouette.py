"""The name by which released configs know the Silhouette."""

from experiments.running.silhouette import silhouette_scores

__all__ = ["silhouette_scores"]
