"""The graph that joins each row of the sample to its nearest neighbours."""

from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._covering.sample import visit_distances
from evtkmeans._covering.tuning import JUMP, Tuning
from evtkmeans._data.rows import Rows
from evtkmeans._kernels.communities import nearest_neighbours


class Neighbours:
    """Rows, and the nearest others of each. A distance is infinite where there are too few."""

    def __init__(self, rows: Rows) -> None:
        self.tuning = Tuning()
        self.points = rows.X.copy()  # The rows may be the caller's, which can change after the fit.
        own = np.arange(rows.n_rows)
        self.indices = np.repeat(
            own.astype(np.int32)[:, None], self.tuning.most_neighbours + 1, axis=1
        )
        squared = np.full(self.indices.shape, np.inf)

        def keep(part: slice, distances: np.ndarray) -> None:
            nearest_neighbours(distances, own[part], self.indices[part], squared[part])

        visit_distances(rows, own, keep)
        self.distances = np.sqrt(squared, out=squared)
        self._graphs: dict[int, sparse.csr_array] = {}

    def tame_wild_rows(self, least_size: int) -> None:
        """Put each far group of under `least_size` rows in the place of the nearest other rows.

        One such row would move its cluster's mean, and so sway every measure of distance.
        """
        past_the_group = least_size - 2
        hosts = self.indices[:, past_the_group]
        hosts_radii = self.distances[hosts, self.tuning.least_neighbours - 1]
        wild = np.flatnonzero(self.distances[:, past_the_group] > JUMP * hosts_radii)
        hosts = hosts[wild]
        for values in (self.points, self.indices, self.distances):
            values[wild] = values[hosts]

    @property
    def can_have_shapes(self) -> bool:
        """In one column, clusters are mere intervals, and chance leaves many gaps."""
        return bool(self.points.shape[1] > 1)

    def count_for(self, k: int) -> int:
        """Return the neighbours that suit `k` clusters: a third of the rows of an average one."""
        count = len(self.points) // (3 * k)
        return int(np.clip(count, self.tuning.least_neighbours, self.tuning.most_neighbours))

    def weights(self, count: int) -> np.ndarray:
        """Return the weight of each row's edges to its `count` nearest, which sum to 1.

        A neighbour weighs by how far it lies within the row's radius, and less if the row lies
        beyond the neighbour's own. So a small, well separated group keeps its weight to itself.
        """
        radii, excesses = excesses_within(self.distances, count)
        indices, distances = self.indices[:, :count], self.distances[:, :count]
        mutuality = np.minimum(radii[indices] / np.maximum(distances, 1e-300), 1.0)
        weights = excesses * mutuality**2
        return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)

    def graph(self, count: int) -> sparse.csr_array:
        """Return the undirected graph of those edges."""
        if count not in self._graphs:
            self._graphs[count] = _symmetric_graph(self.indices[:, :count], self.weights(count))
        return self._graphs[count]

    def outgoing(self, labels: np.ndarray, count: int, least_size: int) -> np.ndarray:
        """Return the share of all the weight, to `count` neighbours, that leaves each cluster.

        A cluster of m rows cannot hold more than m - 1 neighbours of one of them. From
        `least_size` rows on, the further edges are therefore not held against it.
        """
        sizes = np.bincount(labels)[labels, None]
        is_counted = (np.arange(count) < sizes - 1) | (sizes < least_size)
        leaves = is_counted & (labels[self.indices[:, :count]] != labels[:, None])
        crossing = self.weights(count) * leaves
        return np.bincount(labels, crossing.sum(axis=1)) / len(labels)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_graphs": {}}


def excesses_within(distances: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's radius, just past `count` neighbours, and how far inside it those lie."""
    distances = distances[:, : count + 1]
    radii = 1.001 * distances.max(axis=1, where=np.isfinite(distances), initial=0.0)
    return radii, np.maximum(radii[:, None] - distances[:, :count], 0.0)


def _symmetric_graph(indices: np.ndarray, shares: np.ndarray) -> sparse.csr_array:
    """Average each edge's two directions."""
    starts = np.arange(0, shares.size + 1, shares.shape[1], dtype=np.int32)
    directed = sparse.csr_array((shares.ravel(), indices.ravel(), starts), (len(shares),) * 2)
    return (directed + directed.T) / 2
