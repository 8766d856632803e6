"""DBSCAN, with settings from a rule that sees no labels. Its labels are scikit-learn's."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.special import entr
from sklearn.metrics import pairwise_distances_chunked
from sklearn.utils import gen_batches

PROBES = 500
CORE_SHARES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]
MULTIPLES = [1.5, 2.0]
MOST_FEATURES_FOR_A_TREE = 15  # As in scikit-learn.
BLOCK = 512
NOISE = -1

Pairs = tuple[np.ndarray, np.ndarray, np.ndarray]  # Each pair's two rows, and its squared distance.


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
        first, second, squared = _pairs_within(X, radii[-1])
        labellings = []
        for eps in radii:
            is_near = squared <= eps**2
            labellings.append(_labels(len(X), first[is_near], second[is_near], min_samples))
        best = int(np.argmax([self._entropy(labels) for labels in labellings]))
        self.notes_ = {"eps": float(radii[best]), "noise_share": np.mean(labellings[best] == NOISE)}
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


def _pairs_within(X: np.ndarray, radius: float) -> Pairs:
    """Return each pair of rows that are at most `radius` apart, once."""
    X = np.asarray(X, np.float64)
    if X.shape[1] > MOST_FEATURES_FOR_A_TREE:
        firsts, seconds, squares = zip(*_pairs_block_by_block(X, radius), strict=True)
        return np.concatenate(firsts), np.concatenate(seconds), np.concatenate(squares)
    pairs = KDTree(X).query_pairs(radius, output_type="ndarray").astype(np.int32)
    first, second = pairs.T
    squared = np.zeros(len(first))
    for feature in X.T.copy():
        squared += (feature[first] - feature[second]) ** 2
    return first, second, squared


def _pairs_block_by_block(X: np.ndarray, radius: float) -> Iterator[Pairs]:
    norms = np.einsum("nd,nd->n", X, X)
    for rows, others in combinations_with_replacement(gen_batches(len(X), BLOCK), 2):
        squared = (-2.0 * X[rows]) @ X[others].T
        squared += norms[rows, None]
        squared += norms[others]
        is_near = squared <= radius**2
        if rows == others:
            is_near = np.triu(is_near, 1)
        positions = np.flatnonzero(is_near).astype(np.int32)
        first, second = np.divmod(positions, is_near.shape[1])
        yield rows.start + first, others.start + second, squared[is_near]


def _labels(n_rows: int, first: np.ndarray, second: np.ndarray, min_samples: int) -> np.ndarray:
    """Return DBSCAN's labels, given the pairs of neighbours.

    A cluster is a connected set of core rows, and clusters are numbered in the order of the rows.
    Any other row joins the first cluster in which it has a neighbour.
    """
    n_neighbours = 1 + np.bincount(first, minlength=n_rows) + np.bincount(second, minlength=n_rows)
    is_core = n_neighbours >= min_samples
    is_link = is_core[first] & is_core[second]
    links = np.ones(is_link.sum()), (first[is_link], second[is_link])
    _, components = connected_components(sparse.coo_array(links, (n_rows, n_rows)), directed=False)

    labels = np.full(n_rows, n_rows)  # Past every cluster.
    labels[is_core] = np.unique(components[is_core], return_inverse=True)[1]
    for row, neighbour in ((first, second), (second, first)):
        is_border = ~is_core[row] & is_core[neighbour]
        np.minimum.at(labels, row[is_border], labels[neighbour[is_border]])
    return np.where(labels < n_rows, labels, NOISE)
