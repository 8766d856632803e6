"""k-medoids by alternation, exact, without an n × n matrix.

scikit-learn-extra does not import on NumPy 2 and holds that matrix; `kmedoids` is under the GPL.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.metrics import pairwise_distances_argmin, pairwise_distances_argmin_min

from evtkmeans._internal_api import random_generator, seed_rows

BLOCK = 64
MARGIN = 1e-3  # Far more than the rounding of a bound, which is computed in float32.


@dataclass
class KMedoids:
    """Assign rows to the nearest medoid, and move each to its cluster's most central row."""

    n_clusters: int
    init: str | Sequence[int] = "k-means++"  # A seeding, or the indices of the first medoids.
    max_iter: int = 300
    random_state: int | None = None
    n_init: int = 1  # The start that ends with the least sum of distances is kept.

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        rng = random_generator(self.random_state)
        if isinstance(self.init, str):
            starts = [seed_rows(X, self.n_clusters, self.init, rng) for _ in range(self.n_init)]
        else:
            starts = [np.array(self.init)]
        fits = [self._alternate(X, start) for start in starts]
        self.medoid_indices_, labels, self.n_iter_ = min(fits, key=lambda fit: _cost(X, fit[0]))
        return labels

    def _alternate(self, X: np.ndarray, medoids: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
        """Return the medoids, the labels and the number of iterations."""
        labels = pairwise_distances_argmin(X, X[medoids])
        previous = np.full(len(X), -1)
        n_iter = 0
        while (labels != previous).any() and n_iter < self.max_iter:
            n_iter += 1
            moved = labels != previous
            changed_clusters = np.intersect1d(labels, np.append(labels[moved], previous[moved]))
            for cluster in changed_clusters:
                medoids[cluster] = _medoid(X, np.flatnonzero(labels == cluster), medoids[cluster])
            previous = labels
            labels = pairwise_distances_argmin(X, X[medoids])
        return medoids, labels, n_iter


def _cost(X: np.ndarray, medoids: np.ndarray) -> float:
    _, distances = pairwise_distances_argmin_min(X, X[medoids])
    return float(distances.sum())


def _medoid(X: np.ndarray, members: np.ndarray, current: int) -> int:
    """Return the most central member. The current medoid keeps its place on a tie."""
    costs = least_distance_sums(X[members])
    tied = members[costs <= costs.min() * (1.0 + 1e-9)]
    return current if current in tied else int(tied[0])


def least_distance_sums(X: np.ndarray) -> np.ndarray:
    """Return the sum of each row's distances to all rows, or infinity if it cannot be the least."""
    X = X - X.mean(axis=0)
    unit = max(X.max(), -X.min()) or 1.0  # So that no power of a distance leaves float32's range.
    X /= unit
    norms = np.einsum("nd,nd->n", X, X)
    ones = np.ones(len(X))
    # With two more columns, one product gives squared distances.
    left = np.column_stack([X, norms, ones])
    right = np.column_stack([-2.0 * X, ones, norms])
    bounds = _lower_bounds(left, right, norms)
    sums = np.full(len(X), np.inf)
    for rows in np.array_split(np.argsort(bounds), math.ceil(len(X) / BLOCK)):
        if bounds[rows[0]] > sums.min() * (1.0 + MARGIN):
            break
        distances = np.sqrt(np.abs(left[rows] @ right.T))
        distances[np.arange(len(rows)), rows] = 0.0
        sums[rows] = distances.sum(axis=1)
    return sums * unit


def _lower_bounds(left: np.ndarray, right: np.ndarray, norms: np.ndarray) -> np.ndarray:
    """Bound those sums from the rows' moments, which takes no pairs.

    By Hölder's inequality, Σ d ≥ (Σ w d²)^1.5 / (Σ w³ d⁴)^0.5 for any positive weights. It is
    tight where they are 1 / d, so they are taken to be that for a central row.
    """
    if not norms.any():
        return np.zeros(len(norms))
    weights = 1.0 / np.sqrt(norms + np.maximum(norms.min(), 1e-6 * norms.mean()))
    # These two products take most of the time, and a bound need not be precise.
    weighted = (right * weights[:, None] ** 1.5).astype(np.float32)
    fourth = np.einsum("nd,nd->n", left.astype(np.float32) @ (weighted.T @ weighted), left)
    return (left @ (weights @ right)) ** 1.5 / np.sqrt(fourth)
