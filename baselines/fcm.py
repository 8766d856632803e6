"""scikit-fuzzy's fuzzy c-means."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist
from skfuzzy.cluster import cmeans
from sklearn.metrics import pairwise_distances_argmin

from evtkmeans._internal_api import random_generator, seed_rows

# Centres nearer than this, in units of the data's radius, count as merged.
MERGED = 0.01


@dataclass
class FuzzyCMeans:
    """Each row takes the cluster of its largest membership."""

    n_clusters: int
    m: float = 2.0
    error: float = 1e-3
    max_iter: int = 300
    random_state: int | None = None
    init: str = "k-means++"  # A seeding, or "memberships" to draw those at random.

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        start = self._start(X)
        result = cmeans(X.T, self.n_clusters, self.m, self.error, self.max_iter, init=start)
        centres, memberships, _, _, _, self.n_iter_, _ = result
        gaps = pdist(centres) if self.n_clusters > 1 else np.array([np.inf])
        radius = np.sqrt(X.var(axis=0).sum())
        self.notes_ = {"merged_share": float(np.mean(gaps < MERGED * radius))}
        return memberships.argmax(axis=0)

    def _start(self, X: np.ndarray) -> np.ndarray:
        rng = random_generator(self.random_state)  # `cmeans` would reseed NumPy's global one.
        if self.init == "memberships":  # Its default. All centres start at the mean, and may stay.
            drawn = rng.random((self.n_clusters, len(X)))
            return drawn / drawn.sum(axis=0)
        seeds = seed_rows(X, self.n_clusters, self.init, rng)
        return np.eye(self.n_clusters)[:, pairwise_distances_argmin(X, X[seeds])]
