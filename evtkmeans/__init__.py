"""k-means in which each cluster covers rows by an extreme value distribution."""

from evtkmeans._covering.estimator import CoveringClustering
from evtkmeans._kmeans import GEVKMeans, GPDKMeans
from evtkmeans._minibatch import MiniBatchGPDKMeans
from evtkmeans._persistence.pickles import register_moved_modules as _register_moved_modules
from evtkmeans._persistence.saved_models import load_model, save_model

__all__ = [
    "CoveringClustering",
    "GEVKMeans",
    "GPDKMeans",
    "MiniBatchGPDKMeans",
    "load_model",
    "save_model",
]
__version__ = "0.1.0"

_register_moved_modules()
