"""Lloyd's algorithm in plain NumPy: the baseline of the paper's timing table."""

from dataclasses import dataclass

import numpy as np

from evtkmeans._internal_api import random_generator, seed_rows


@dataclass
class PlainLloyd:
    """k-means with the starts and the stopping rule of `PairedKMeans`, and no compiled loop."""

    n_clusters: int
    init: str = "d2"
    max_iter: int = 300
    tol: float = 1e-4
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        centres = X[seed_rows(X, self.n_clusters, self.init, random_generator(self.random_state))]
        least_shift = self.tol * X.var(axis=0).mean()
        self.n_iter_ = 0
        shift = np.inf
        while shift > least_shift and self.n_iter_ < self.max_iter:
            self.n_iter_ += 1
            previous = centres
            members = _nearest(X, centres) == np.arange(len(centres))[:, None]
            counts = members.sum(axis=1, keepdims=True)
            centres = np.divide(members @ X, counts, out=previous.copy(), where=counts > 0)
            shift = np.square(centres - previous).sum()
        return _nearest(X, centres)


def _nearest(X: np.ndarray, centres: np.ndarray) -> np.ndarray:
    return (np.square(centres).sum(axis=1) - 2.0 * (X @ centres.T)).argmin(axis=1)
