"""scikit-learn's DBSCAN, with settings from a rule that sees no labels."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import entr
from sklearn.cluster import DBSCAN
from sklearn.metrics import pairwise_distances_chunked
from sklearn.neighbors import NearestNeighbors

PROBES = 500
CORE_SHARES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]
MULTIPLES = [1.5, 2.0]
QUERY_ROWS = 4096


@dataclass
class AutoDBSCAN:
    """With "auto", `min_samples` is twice the features, within 4 to 20.

    The candidates for `eps` make 10% to 99% of the rows core rows, and go on to twice the last.
    The winner is that whose `n_clusters` largest clusters are most even and hold most rows. The
    usual rule, one high share, leaves a single cluster on most of the paper's sets. A number as
    `core_share` is that rule.
    """

    n_clusters: int
    # Every neighbourhood is held at once, so their mean size must be bounded.
    max_mean_neighbours: int = 500
    min_samples: int | str = "auto"
    core_share: float | str = "auto"

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        wanted = np.clip(2 * X.shape[1], 4, 20) if self.min_samples == "auto" else self.min_samples
        min_samples = min(int(wanted), len(X))
        radii = self._candidates(X, min_samples)
        graph = _neighbour_graph(X, radii[-1])
        labellings = [
            DBSCAN(eps, min_samples=min_samples, metric="precomputed").fit_predict(graph)
            for eps in radii
        ]
        best = int(np.argmax([self._entropy(labels) for labels in labellings]))
        self.notes_ = {"eps": float(radii[best]), "noise_share": np.mean(labellings[best] == -1)}
        return labellings[best]

    def _entropy(self, labels: np.ndarray) -> float:
        """Weigh the largest clusters' entropy by their share of rows, which also breaks ties."""
        sizes = np.bincount(labels + 1, minlength=2)[1:]  # Without the noise, whose label is -1.
        sizes = np.sort(sizes)[::-1][: self.n_clusters]
        clustered = sizes.sum() / len(labels)
        return float(clustered * entr(sizes / max(sizes.sum(), 1)).sum() + 1e-6 * clustered)

    def _candidates(self, X: np.ndarray, min_samples: int) -> np.ndarray:
        """Estimate the radii from the distances of evenly spaced rows to all rows."""
        probes = X[np.linspace(0, len(X) - 1, min(len(X), PROBES)).astype(int)]
        most_pairs = self.max_mean_neighbours * len(probes)
        reaches = []  # For each probe, the radius at which it becomes a core row.
        closest = np.empty(0)
        for distances in pairwise_distances_chunked(probes, X, working_memory=128):
            reaches.append(np.partition(distances, min_samples - 1)[:, min_samples - 1].copy())
            closest = np.append(closest, distances)
            if len(closest) > most_pairs:
                closest = np.partition(closest, most_pairs - 1)[:most_pairs]
        if self.core_share == "auto":
            radii = np.quantile(np.concatenate(reaches), CORE_SHARES)
            radii = np.append(radii, radii[-1] * np.array(MULTIPLES))
        else:
            radii = np.quantile(np.concatenate(reaches), [float(self.core_share)])
        radii = np.minimum(radii, closest.max())
        # The margin keeps rounding from deciding about pairs that lie exactly `eps` apart.
        return np.unique(np.maximum(radii * (1.0 + 1e-9), 1e-6))


def _neighbour_graph(X: np.ndarray, radius: float) -> sparse.csr_matrix:
    index = NearestNeighbors(radius=radius).fit(X)
    parts = [
        index.radius_neighbors_graph(
            X[start : start + QUERY_ROWS], mode="distance", sort_results=True
        )
        for start in range(0, len(X), QUERY_ROWS)
    ]
    return sparse.vstack(parts, "csr")
