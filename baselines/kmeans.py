"""scikit-learn's k-means, started from the same centres as the EVT methods."""

from dataclasses import dataclass

import numpy as np
from sklearn.cluster import KMeans

from evtkmeans._internal_api import random_generator, seed_rows

WIDE = 100  # Features, from which the distances that Elkan's bounds spare outweigh those bounds.


@dataclass
class PairedKMeans:
    """For a given seed, each start is the one that `GPDKMeans` makes, so that runs pair up."""

    n_clusters: int
    init: str = "d2"
    n_init: int = 1
    max_iter: int = 300
    tol: float = 1e-4
    random_state: int | None = None
    algorithm: str = (
        "lloyd"  # Or "elkan", or "auto" for that on wide data. The labels are the same.
    )

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        rng = random_generator(self.random_state)
        algorithm = self.algorithm
        if algorithm == "auto":  # Elkan's bounds hold a number for each row and each cluster.
            algorithm = "elkan" if X.shape[1] >= WIDE and 1 < self.n_clusters <= WIDE else "lloyd"
        fits = []
        for _ in range(self.n_init):
            start = X[seed_rows(X, self.n_clusters, self.init, rng)]
            model = KMeans(
                self.n_clusters,
                init=start,
                max_iter=self.max_iter,
                tol=self.tol,
                algorithm=algorithm,
            )
            fits.append(model.fit(X))
        best = min(fits, key=lambda fit: fit.inertia_)
        self.n_iter_ = best.n_iter_
        return best.labels_
