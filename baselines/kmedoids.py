"""k-medoids by alternation, exact, without an n × n matrix.

scikit-learn-extra does not import on NumPy 2 and holds that matrix; `kmedoids` is under the GPL.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import pairwise_distances_argmin

from evtkmeans._doorway import random_stream, seed_rows

BLOCK = 512


@dataclass
class KMedoids:
    """Assign rows to the nearest medoid, and move each to its cluster's most central row."""

    n_clusters: int
    init: str | Sequence[int] = "k-means++"  # A seeding, or the indices of the first medoids.
    max_iter: int = 300
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        if isinstance(self.init, str):
            medoids = seed_rows(X, self.n_clusters, self.init, random_stream(self.random_state))
        else:
            medoids = np.array(self.init)
        labels, previous = pairwise_distances_argmin(X, X[medoids]), np.full(len(X), -1)
        self.n_iter_ = 0
        while (moved := labels != previous).any() and self.n_iter_ < self.max_iter:
            self.n_iter_ += 1
            for cluster in np.intersect1d(labels, np.append(labels[moved], previous[moved])):
                medoids[cluster] = _medoid(X, np.flatnonzero(labels == cluster), medoids[cluster])
            labels, previous = pairwise_distances_argmin(X, X[medoids]), labels
        self.medoid_indices_ = medoids
        return labels


def _medoid(X: np.ndarray, members: np.ndarray, current: int) -> int:
    """Return the most central member. The current medoid keeps its place on a tie."""
    costs = distance_sums(X[members])
    tied = members[costs <= costs.min() * (1.0 + 1e-9)]
    return current if current in tied else int(tied[0])


def distance_sums(X: np.ndarray) -> np.ndarray:
    """Return the sum of each row's distances to all rows, a block of pairs at a time."""
    X = X - X.mean(axis=0)
    norms, ones = np.einsum("nd,nd->n", X, X), np.ones(len(X))
    # With two more columns, one product gives squared distances.
    left, right = np.column_stack([X, norms, ones]), np.column_stack([-2.0 * X, ones, norms])
    sums = np.zeros(len(X))
    for a in range(0, len(X), BLOCK):
        for b in range(a, len(X), BLOCK):
            block = left[a : a + BLOCK] @ right[b : b + BLOCK].T
            np.sqrt(np.abs(block, out=block), out=block)
            if a == b:
                np.fill_diagonal(block, 0.0)
            else:
                sums[b : b + BLOCK] += ones[: len(block)] @ block
            sums[a : a + BLOCK] += block @ ones[: block.shape[1]]
    return sums
