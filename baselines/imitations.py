"""What may lie behind a published score. These were fitted to the paper, and are no baselines."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import stats
from sklearn.utils import gen_batches

from baselines.variants import OwnTail
from evtkmeans import GEVKMeans

KERNEL_BLOCK = 1024


@dataclass
class OutOfOrder:
    """Labels that come cluster by cluster, not row by row, once a second split is made."""

    n_clusters: int
    algorithm: Any

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        labels = self.algorithm.fit_predict(X)
        return np.sort(labels) if self.n_clusters > 2 else labels


class OneLabel:
    """The same label for every row: DBSCAN's outcome when all rows are noise, or none is."""

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        return np.zeros(len(X), int)


def gev_in_blocks(
    n_clusters: int, n_blocks: int | None, random_state: int | None = None, **settings: Any
) -> GEVKMeans:
    """Return a `GEVKMeans` whose automatic block size gives `n_blocks` blocks on any data."""
    if n_blocks is None:
        return GEVKMeans(n_clusters, random_state=random_state, **settings)
    if settings.get("block_size", "auto") != "auto":
        raise ValueError(
            f"block_size would leave n_blocks={n_blocks} unused. Set +algo.n_blocks in its place, "
            "or add +algo.n_blocks=null."
        )

    class InBlocks(GEVKMeans):
        def fit(self, X: Any, y: Any = None, sample_weight: Any = None) -> Self:
            assert n_blocks is not None
            self.set_params(block_size=math.ceil(len(X) / n_blocks))
            return super().fit(X, y, sample_weight)

    return InBlocks(n_clusters, random_state=random_state, **settings)


@dataclass
class KernelKMeansFromLabels:
    """Kernel k-means from random labels, with the exact RBF kernel of gamma `1 / d`.

    It stops when under the share `tol` of the rows move. The kernel is never held whole: each
    row's summed likeness to each cluster is updated from the rows that have moved.
    """

    n_clusters: int
    max_iter: int = 100
    tol: float = 1e-3
    random_state: int | None = None

    def fit_predict(self, X: np.ndarray) -> np.ndarray:
        labels = np.random.RandomState(self.random_state).randint(self.n_clusters, size=len(X))
        identity = np.eye(self.n_clusters)
        members = np.zeros((len(X), self.n_clusters))
        sums = np.zeros_like(members)
        self.n_iter_ = 0
        moved_share = 1.0
        while moved_share >= self.tol and self.n_iter_ < self.max_iter:
            self.n_iter_ += 1
            sums += _kernel_times(X, identity[labels] - members)
            members = identity[labels]
            sizes = np.maximum(members.sum(axis=0), 1)
            distances = (members * sums).sum(axis=0) / sizes**2 - 2.0 * sums / sizes
            distances[:, ~members.any(axis=0)] = np.inf
            previous = labels
            labels = distances.argmin(axis=1)
            moved_share = np.mean(labels != previous)
        return labels


def _kernel_times(X: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the kernel matrix times `weights`, of which only the rows that are not 0 cost time."""
    scaled = X / math.sqrt(X.shape[1])
    norms = np.einsum("nd,nd->n", scaled, scaled)
    ones = np.ones(len(X))
    used = weights.any(axis=1)
    # With two more columns, one product gives minus the squared distances.
    left = np.column_stack([scaled, norms, ones]).astype(np.float32)
    right = np.column_stack([2.0 * scaled[used], -ones[used], -norms[used]]).astype(np.float32)
    out = np.zeros(weights.shape)
    weights = weights[used].astype(np.float32)
    for rows in gen_batches(len(left), KERNEL_BLOCK):
        for start in range(0, len(right), KERNEL_BLOCK):
            columns = slice(start, start + KERNEL_BLOCK)
            # Below this floor, float32 turns to subnormal numbers, which are very slow.
            exponents = np.maximum(left[rows] @ right[columns].T, -60.0)
            out[rows] += np.exp(exponents, out=exponents) @ weights[columns]
    return out


class OwnBlockMaxima(OwnTail):
    """A GEV at location 0, fitted to the block maxima of the distances of a cluster's own rows."""

    def select_extremes(self, values: np.ndarray, outside: np.ndarray) -> tuple[np.ndarray, float]:
        own = -values[~outside]
        return np.maximum.reduceat(own, np.arange(0, len(own), int(self.block_size))), -np.inf

    def fit_tail(self, extremes: np.ndarray, threshold: float) -> Any:
        return stats.genextreme(*stats.genextreme.fit(extremes, floc=0))
