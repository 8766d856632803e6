"""Give a peer's noise rows a cluster, so that they are not scored as one of their own."""

from typing import Any

import numpy as np
from sklearn.cluster import HDBSCAN
from sklearn.metrics import pairwise_distances_argmin


def without_noise(X: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return the labels, with each negative one replaced by that of the nearest clustered row."""
    is_noise = labels < 0
    labels = labels.copy()
    if is_noise.any() and not is_noise.all():
        nearest = pairwise_distances_argmin(X[is_noise], X[~is_noise])
        labels[is_noise] = labels[~is_noise][nearest]
    return labels


class HDBSCANWithoutNoise(HDBSCAN):
    """scikit-learn's `HDBSCAN`, whose noise rows take the label of their nearest clustered row."""

    def fit_predict(self, X: np.ndarray, y: Any = None) -> np.ndarray:
        labels = super().fit_predict(X)
        self.notes_ = {"noise_share": np.mean(labels < 0)}
        return without_noise(X, labels)
