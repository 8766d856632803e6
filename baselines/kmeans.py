"""scikit-learn's k-means, started from the same centres as the EVT methods."""

from dataclasses import dataclass

import numpy as np
from sklearn.cluster import KMeans

from evtkmeans._internal_api import random_generator, seed_rows

# Elkan's bounds spare distances, but take a number for each row and each cluster.
LEAST_FEATURES_FOR_ELKAN = 100
MOST_CLUSTERS_FOR_ELKAN = 100


@dataclass
class PairedKMeans:
    """For a given seed, each start is the one that `GPDKMeans` makes, so that runs pair up."""

    n_clusters: int
    init: str = "d2"
    n_init: int = 1
    max_iter: int = 300
    tol: float = 1e-4
    random_state: int | None = None
    algorithm: str = "lloyd"  # Or "elkan", which gives the same labels, or "auto" for the faster.

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        rng = random_generator(self.random_state)
        options = {"max_iter": self.max_iter, "tol": self.tol, "algorithm": self._algorithm_for(X)}
        fits = []
        for _ in range(self.n_init):
            start = X[seed_rows(X, self.n_clusters, self.init, rng)]
            fits.append(KMeans(self.n_clusters, init=start, **options).fit(X))
        best = min(fits, key=lambda fit: fit.inertia_)
        self.n_iter_ = best.n_iter_
        return best.labels_

    def _algorithm_for(self, X: np.ndarray) -> str:
        if self.algorithm != "auto":
            return self.algorithm
        is_wide = X.shape[1] >= LEAST_FEATURES_FOR_ELKAN
        return "elkan" if is_wide and 1 < self.n_clusters <= MOST_CLUSTERS_FOR_ELKAN else "lloyd"
