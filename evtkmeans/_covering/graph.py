"""A small graph's hierarchy by the Paris linkage (Bonald et al., 2018), and its normalised cuts.

A group's *normalised cut* is the share of its edges' weight that leads outside it.
"""

import numpy as np
from scipy import sparse

from evtkmeans._covering.groups import edges_of, renumbered
from evtkmeans._kernels import graphs


class Graph:
    """A graph of up to a few thousand nodes, which can be cut into any number of groups."""

    def __init__(self, weights: sparse.csr_array, prior: float, gaps: np.ndarray) -> None:
        """`prior` is added to each group's volume.

        `gaps` are squared distances between the nodes, by which unconnected groups merge.
        """
        self.prior = prior
        weights.sort_indices()
        self._edges = edges_of(weights)
        self._volumes = weights.sum(axis=1) + 1e-12
        affinity = weights.toarray() / np.outer(self._volumes, self._volumes)
        affinity += 1e-20 / (1e-6 + gaps / (gaps.mean() or 1.0))
        self._tree = graphs.paris_tree(affinity, self._volumes.copy())
        self.n_nodes = len(self._volumes)

    def branches(self, k: int) -> np.ndarray:
        """Return each node's group, when the tree has `k` branches left."""
        return graphs.cut_tree(self._tree, min(k, self.n_nodes))

    def cut(self, k: int) -> np.ndarray:
        """Return those groups, after moving single nodes for a lower normalised cut."""
        return self._refined(self.branches(k))

    def cuts(self, k: int) -> list[np.ndarray]:
        """Return that cut, and a finer one whose pieces are merged again for the lowest."""
        n_pieces = min(k + 2 * min(k, 50) + 20, (self.n_nodes + k) // 2 + 1, self.n_nodes)
        if n_pieces <= k:
            return [self.cut(k)]
        pieces = self.cut(n_pieces)
        between = graphs.between_groups(*self._edges, pieces, n_pieces)
        owners = graphs.merge_greedily(between, between.sum(axis=1), k, self.prior)
        return [self.cut(k), self._refined(renumbered(owners)[pieces])]

    def ncuts(self, groups: np.ndarray, prior: float) -> np.ndarray:
        """Return each group's normalised cut, with `prior` added to its volume."""
        inside = graphs.within_groups(*self._edges, groups, groups.max() + 1)
        return 1.0 - inside / (np.bincount(groups, self._volumes) + prior)

    def _refined(self, groups: np.ndarray) -> np.ndarray:
        graphs.refine(*self._edges, self._volumes, groups, groups.max() + 1, self.prior)
        return groups
