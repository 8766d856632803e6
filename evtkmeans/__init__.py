"""k-means in which each cluster covers rows by an extreme value law."""

from evtkmeans._kmeans import GEVKMeans, GPDKMeans

__all__ = ["GEVKMeans", "GPDKMeans"]
__version__ = "0.1.0"
