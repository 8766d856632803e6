"""scikit-learn's DBSCAN, with settings from a rule that sees no labels."""

from dataclasses import dataclass

import numpy as np
from sklearn.cluster import DBSCAN
from sklearn.metrics import pairwise_distances_chunked

PROBES = 500


@dataclass
class AutoDBSCAN:
    """`min_samples` is twice the features, within 4 to 20. `eps` makes most rows core rows."""

    core_share: float = 0.9
    # DBSCAN holds every neighbourhood at once, so their mean size must be bounded.
    max_mean_neighbours: int = 2000

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        min_samples = min(int(np.clip(2 * X.shape[1], 4, 20)), len(X))
        eps = self._radius(X, min_samples)
        labels = DBSCAN(eps, min_samples=min_samples).fit_predict(X)
        self.notes_ = {"eps": eps, "noise_share": float(np.mean(labels == -1))}
        return labels

    def _radius(self, X: np.ndarray, min_samples: int) -> float:
        """Estimate `eps` from the distances of evenly spaced rows to all rows."""
        probes = X[np.linspace(0, len(X) - 1, min(len(X), PROBES)).astype(int)]
        most_pairs = self.max_mean_neighbours * len(probes)
        reaches, closest = [], np.empty(0)
        for distances in pairwise_distances_chunked(probes, X, working_memory=128):
            reaches.append(np.partition(distances, min_samples - 1)[:, min_samples - 1].copy())
            closest = np.append(closest, distances)
            if len(closest) > most_pairs:
                closest = np.partition(closest, most_pairs - 1)[:most_pairs]
        eps = min(np.quantile(np.concatenate(reaches), self.core_share), closest.max())
        # The margin keeps rounding from deciding about pairs that lie exactly `eps` apart.
        return max(float(eps) * (1.0 + 1e-9), 1e-9)
