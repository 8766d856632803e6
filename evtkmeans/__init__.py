"""k-means in which each cluster covers rows by an extreme value law."""

from evtkmeans._covering.estimator import CoveringClustering
from evtkmeans._kmeans import GEVKMeans, GPDKMeans
from evtkmeans._minibatch import MiniBatchGPDKMeans
from evtkmeans._model_file import load_model, save_model

__all__ = [
    "CoveringClustering",
    "GEVKMeans",
    "GPDKMeans",
    "MiniBatchGPDKMeans",
    "load_model",
    "save_model",
]
__version__ = "0.1.0"
