"""k-means in the feature space of an RBF kernel."""

import math
from dataclasses import dataclass

import numpy as np
from sklearn.cluster import KMeans
from sklearn.kernel_approximation import Nystroem
from sklearn.metrics import pairwise_distances_argmin
from sklearn.metrics.pairwise import rbf_kernel

from evtkmeans._internal_api import random_generator, seed_rows

CHUNK_ROWS = 1024


@dataclass
class KernelKMeans:
    """Exact up to `max_exact_rows`, and on Nyström features above. Both start from one labelling.

    The kernel's gamma is `gamma_factor` over the summed variance of the features. `single_moves`
    goes on from the exact kernel's fixed point by Hartigan's rule.
    """

    n_clusters: int
    max_exact_rows: int = 12_000
    n_landmarks: int = 1000
    max_iter: int = 300
    random_state: int | None = None
    single_moves: bool = False
    gamma_factor: float = 1.0

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        rng = random_generator(self.random_state)
        seeds = seed_rows(X, self.n_clusters, "k-means++", rng)
        labels = pairwise_distances_argmin(X, X[seeds])
        gamma = self.gamma_factor / (X.var(axis=0).sum() or 1.0)
        exact = len(X) <= self.max_exact_rows
        self.notes_ = {"exact_kernel": float(exact)}
        if not exact:
            return self._on_landmarks(X, labels, gamma, rng)
        kernel = rbf_kernel(X, gamma=gamma)
        labels = self._exact(kernel, labels)
        return self._move_singly(kernel, labels) if self.single_moves else labels

    def _on_landmarks(
        self, X: np.ndarray, labels: np.ndarray, gamma: float, rng: np.random.RandomState
    ) -> np.ndarray:
        sketch = Nystroem(gamma=gamma, n_components=min(self.n_landmarks, len(X)), random_state=rng)
        sketch.fit(X)
        features = np.vstack([sketch.transform(chunk).astype(np.float32) for chunk in _chunks(X)])
        start = self._shares(labels).T.astype(np.float32) @ features
        model = KMeans(self.n_clusters, init=start, max_iter=self.max_iter, copy_x=False)
        self.n_iter_ = model.fit(features).n_iter_
        return model.labels_

    def _members(self, labels: np.ndarray) -> np.ndarray:
        """Return, for each row and each cluster, 1 if the row is in it, and otherwise 0."""
        return (labels[:, None] == np.arange(self.n_clusters)).astype(float)

    def _shares(self, labels: np.ndarray) -> np.ndarray:
        """Return each row's weight in each cluster's mean."""
        members = self._members(labels)
        return members / np.maximum(members.sum(axis=0), 1)

    def _exact(self, kernel: np.ndarray, labels: np.ndarray) -> np.ndarray:
        self.n_iter_ = 0
        previous = np.full_like(labels, -1)
        sums = np.zeros((self.n_clusters, len(labels)))  # Each row's likeness to each cluster.
        while (labels != previous).any() and self.n_iter_ < self.max_iter:
            self.n_iter_ += 1
            for moved in _chunks(np.flatnonzero(labels != previous)):
                changes = self._members(labels[moved]) - self._members(previous[moved])
                sums += changes.T @ kernel[moved]
            members = self._members(labels)
            sizes = np.maximum(members.sum(axis=0), 1)
            products = sums.T / sizes
            distances = 1.0 - 2.0 * products + (members / sizes * products).sum(axis=0)
            previous = labels
            labels = distances.argmin(axis=1)
            empty = np.setdiff1d(np.arange(self.n_clusters), labels)
            if len(empty):
                farthest = np.argsort(distances.min(axis=1))[-len(empty) :]
                labels[farthest] = empty
        return labels

    def _move_singly(self, kernel: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Move one row at a time, wherever that lowers the objective.

        A row is part of its own cluster's mean. With many features and small clusters, its
        likeness to itself outweighs all others, and the batch rule never moves it.
        """
        members = self._members(labels).T
        sums = members @ kernel
        sizes = members.sum(axis=1)
        within = (members * sums).sum(axis=1)
        moved = True
        while moved and self.n_iter_ < self.max_iter:
            self.n_iter_ += 1
            moved = False
            for row, own in enumerate(labels):
                if sizes[own] == 1:
                    continue
                costs = (sizes - 2.0 * sums[:, row] + within / sizes) / (sizes + 1)
                costs[own] *= (sizes[own] + 1) / (sizes[own] - 1)
                best = costs.argmin()
                if costs[best] < costs[own] - 1e-12:
                    for cluster, sign in ((own, -1.0), (best, 1.0)):
                        within[cluster] += 2.0 * sign * sums[cluster, row] + 1.0
                        sums[cluster] += sign * kernel[row]
                        sizes[cluster] += sign
                    labels[row] = best
                    moved = True
        return labels


def _chunks(rows: np.ndarray) -> list[np.ndarray]:
    return np.array_split(rows, math.ceil(len(rows) / CHUNK_ROWS))
