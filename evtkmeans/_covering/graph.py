"""The graph of prototypes that cover the same rows, and the ways to cut it."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from evtkmeans._covering.codebook import Cover
from evtkmeans._kernels import cover as cover_kernels
from evtkmeans._kernels import graphs

# The weight, in rows, that is added to every cluster's cut. With less, a handful of outliers, whose
# cut is 0, would be the best cluster of all; with more, a real small cluster is passed over.
PRIOR_CUT = 0.3
ISOLATED_NCUT = (
    0.02  # Below this, a tiny piece is taken for outliers. More would take in real ones.
)


class Graph:
    """Two nodes are joined by the products of their shares, summed over the rows."""

    def __init__(self, shares: sparse.csr_array, gaps: np.ndarray | None = None) -> None:
        """`gaps` are squared distances between the nodes, by which unjoined pieces merge."""
        weights = sparse.csr_array(shares.T @ shares)
        weights.sort_indices()
        self._edges = (
            weights.indptr.astype(np.int64),
            weights.indices.astype(np.int64),
            weights.data,
        )
        self._volumes = volumes = weights.sum(axis=1) + 1e-12
        affinity = weights.toarray() / np.outer(volumes, volumes)
        if gaps is not None:
            affinity += 1e-20 / (1e-6 + gaps / (gaps.mean() or 1.0))
        self._tree = graphs.paris_tree(affinity, volumes.copy())
        self.n_nodes = len(volumes)

    def cut(self, k: int, refined: bool = True) -> np.ndarray:
        """Return each node's group: the tree's `k` branches, refined."""
        k = min(k, self.n_nodes)
        branches = graphs.cut_tree(self._tree, k)
        return self._refined(branches, k) if refined else branches

    def falls_into(self, k: int, least_volume: float) -> bool:
        """Tell whether the tree's `k` branches are unconnected, and none is slight."""
        if k > self.n_nodes:
            return False
        between = graphs.between_groups(*self._edges, self.cut(k, refined=False), k)
        return not np.triu(between, 1).any() and between.diagonal().min() >= least_volume

    def cuts(self, k: int) -> list[np.ndarray]:
        """Return that, and a cut into more pieces that are merged again for the least cut."""
        n_pieces = min(k + 2 * min(k, 50) + 20, (self.n_nodes + k) // 2 + 1, self.n_nodes)
        if n_pieces <= k:
            return [self.cut(k)]
        pieces = self.cut(n_pieces)
        between = graphs.between_groups(*self._edges, pieces, n_pieces)
        owners = graphs.merge_greedily(between, between.sum(axis=1), k, PRIOR_CUT)
        return [self.cut(k), self._refined(np.unique(owners, return_inverse=True)[1][pieces], k)]

    def least_ncut(self, k: int) -> float:
        """Return the best normalised cut: the mean share of a group's volume that leaves it."""
        return min(self._ncut(groups, k) for groups in self.cuts(k))

    def own_ncuts(self, groups: np.ndarray, k: int) -> np.ndarray:
        """Return the share of its volume that each group has outside itself."""
        between = graphs.between_groups(*self._edges, groups, k)
        return 1.0 - between.diagonal() / (between.sum(axis=1) + 1e-12)

    def _ncut(self, groups: np.ndarray, k: int) -> float:
        between = graphs.between_groups(*self._edges, groups, k)
        return _mean_ncut(between.diagonal(), between.sum(axis=1))

    def _refined(self, groups: np.ndarray, k: int) -> np.ndarray:
        graphs.refine(*self._edges, self._volumes, groups, k, PRIOR_CUT)
        return groups


def shares_matrix(covers: Sequence[Cover], groups: Sequence[np.ndarray]) -> sparse.csr_array:
    """Return the rows' shares in each cover's groups of prototypes, side by side."""
    firsts = np.cumsum([0, *(each.max() + 1 for each in groups)])
    columns = np.hstack(
        [g[c.prototypes] + at for c, g, at in zip(covers, groups, firsts, strict=False)]
    )
    shares = np.hstack([cover.shares for cover in covers], dtype=np.float64) / len(covers)
    starts = np.arange(0, shares.size + 1, shares.shape[1])
    matrix = sparse.csr_array((shares.ravel(), columns.ravel(), starts), (len(shares), firsts[-1]))
    matrix.eliminate_zeros()
    return matrix


def shares_by_cluster(cover: Cover, labels: np.ndarray, k: int) -> np.ndarray:
    """Return each prototype's summed shares in the rows of each cluster."""
    held = np.zeros((int(cover.prototypes.max()) + 1, k))
    cover_kernels.add_shares_by_cluster(*cover, labels, held)
    return held


def ncut_of_labels(held: np.ndarray) -> float:
    """Return the chance that a step from a row, through a prototype, leaves the row's cluster.

    It is the mean over the clusters, and is computed from `shares_by_cluster`.
    """
    staying = (held * held / (held.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    return _mean_ncut(staying, held.sum(axis=0))


def _mean_ncut(inside: np.ndarray, volumes: np.ndarray) -> float:
    return float(np.mean(1.0 - inside / (volumes + PRIOR_CUT)))
