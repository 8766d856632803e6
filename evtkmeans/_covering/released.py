"""`cut` for a model that was pickled by release 0.1, which must answer as it did.

No new fit makes these classes. Their attributes are those in the pickles, and their numbers are
frozen, not tuned. Such a model holds either an `Ensemble` or `Communities`.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evtkmeans._core.model import open_rows
from evtkmeans._covering.codebook import Codebook, Cover
from evtkmeans._covering.convex_search import lloyd
from evtkmeans._covering.graph import Graph
from evtkmeans._covering.groups import between
from evtkmeans._covering.merging import merged
from evtkmeans._covering.mixture import Mixture
from evtkmeans._covering.modularity import Louvain, modularity, raised
from evtkmeans._covering.neighbours import excesses_within, row_shares, symmetric_graph
from evtkmeans._covering.released_pool import VALUES
from evtkmeans._covering.voting import Covers, Partition, with_every_cluster
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._kernels.graphs import cut_tree
from evtkmeans._pickles import Renames


class _Candidate(NamedTuple):
    partition: Partition
    advantage: float = 1.0


class Ensemble(Renames):
    """Several sets of prototypes, each with a graph that joins those that cover the same rows."""

    codebooks: dict[int, Codebook]
    covers: Covers
    most_clusters: int
    _graphs: list[Graph]
    _round_tree: np.ndarray  # Ward's, of the first set.

    def best_partition(self, k: int) -> Partition:
        return (self._nearest_components(k) or self._lowest_cut(k)).by_size(self.covers)

    def _nearest_components(self, k: int) -> Partition | None:
        graph = self._graphs[0]
        if k >= graph.n_nodes:
            return None
        groups = graph.branches(k + 1)
        are_unconnected = (graph.ncuts(groups, prior=0.0) < 1e-11).all()
        if not are_unconnected or np.bincount(groups, graph._volumes).min() < 20:
            return None
        partition = Partition({0: graph.branches(k)}, k)
        return partition if len(np.unique(partition.labels(self.covers))) == k else None

    def _lowest_cut(self, k: int) -> Partition:
        ncuts = np.array([[_lowest_ncut(x, k), _lowest_ncut(x, k + 1)] for x in self._graphs])

        def cost(candidate: _Candidate) -> float:
            labels = candidate.partition.labels(self.covers)
            if len(np.unique(labels)) < k:
                return math.inf
            own = np.array([_ncut_of_labels(cover, labels, k) for cover in self.covers.values()])
            logs = np.log((own + 3e-4) / candidate.advantage)
            return np.average(logs, weights=(ncuts[:, 1] / ncuts[:, 0]) ** 2)

        best = min(self._graph_cuts(k, ncuts[:, 0].min()), key=cost)
        best = min([best, *self._convex(best.partition)], key=cost)
        if cost(best) < math.inf:
            return best.partition
        finest = int(np.argmax([graph.n_nodes for graph in self._graphs]))
        return Partition({finest: self._graphs[finest].cut(k)}, k, nearest_only=True)

    def _graph_cuts(self, k: int, ncut: float) -> list[_Candidate]:
        """Return the cuts of each graph, and those of a graph of all their pieces."""
        graphs = self._graphs
        found = [
            _Candidate(Partition({index: groups}, k))
            for index, graph in enumerate(graphs)
            for groups in graph.cuts(k)
        ]
        if len(graphs) == 1 or k * len(graphs) > 500:
            return found
        pieces = [graph.cut(4 * k) for graph in graphs]
        firsts = np.cumsum([0, *(own.max() + 1 for own in pieces)])
        covers = list(self.covers.values())
        columns = np.hstack([pieces[i][x.prototypes] + firsts[i] for i, x in enumerate(covers)])
        values = np.hstack([cover.shares for cover in covers], dtype=np.float64) / len(covers)
        starts = np.arange(0, values.size + 1, values.shape[1])
        shares = sparse.csr_array(
            (values.ravel(), columns.ravel(), starts), (len(values), firsts[-1])
        )
        shares.eliminate_zeros()
        cuts = Graph(sparse.csr_array(shares.T @ shares), 0.3).cuts(k)
        for groups, advantage in zip(cuts, (min(1.0 + 8.0 * ncut, 1.4), 1.0), strict=False):
            agreed = {index: groups[firsts[index] + own] for index, own in enumerate(pieces)}
            found.append(_Candidate(Partition(agreed, k), advantage))
        return found

    def _convex(self, best_cut: Partition) -> list[_Candidate]:
        """Return k-means and a Gaussian mixture, each fitted to all the prototypes."""
        k, first = best_cut.n_clusters, self.codebooks[0].centres
        if not 1 < k <= len(first):
            return []
        owned = [np.bincount(cover.prototypes[:, 0]) for cover in self.covers.values()]
        branches = cut_tree(self._round_tree, k)
        starts = [np.average(first[branches == j], 0, owned[0][branches == j]) for j in range(k)]
        points = np.vstack([codebook.centres for codebook in self.codebooks.values()])
        weights = np.concatenate(owned) / len(owned)
        n_features = points.shape[1]
        with open_rows(points, Coordinates(np.zeros(n_features)), k, weights) as rows:
            found = [rows.nearest(lloyd(rows, np.array(starts), 30, k))]
        if n_features <= 50 and k * n_features <= 500:
            labels = best_cut.labels(self.covers)
            as_cut = np.vstack([_shares_by_cluster(x, labels, k) for x in self.covers.values()])
            mixtures = [
                Mixture(points, weights, x, k, VALUES) for x in (found[0], as_cut.argmax(axis=1))
            ]
            found.append(max(mixtures, key=lambda mixture: mixture.likelihood).labels(points))
        ends = np.cumsum([len(own) for own in owned])[:-1]
        splits = (np.split(groups.astype(np.int64), ends) for groups in found)
        return [_Candidate(Partition(dict(enumerate(groups)), k), 1.5) for groups in splits]


def _lowest_ncut(graph: Graph, k: int) -> float:
    return min(graph.ncuts(groups, 0.3).mean() for groups in graph.cuts(k))


def _shares_by_cluster(cover: Cover, labels: np.ndarray, k: int) -> np.ndarray:
    held = np.zeros((int(cover.prototypes.max()) + 1, k))
    np.add.at(held, (cover.prototypes, labels[:, None]), cover.shares)
    return held


def _ncut_of_labels(cover: Cover, labels: np.ndarray, k: int) -> float:
    """Return the mean chance that a step from a row, through a prototype, leaves its cluster."""
    held = _shares_by_cluster(cover, labels, k)
    staying = (held * held / (held.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=0)
    return float(np.mean(1.0 - staying / (held.sum(axis=0) + 0.3)))


class NeighbourGraph:
    """The sample's distinct rows, each with its nearest."""

    points: np.ndarray
    neighbours: np.ndarray
    distances: np.ndarray
    _n_runs: int
    _seed: int

    def exactly(self, k: int) -> np.ndarray:
        count = int(np.clip(len(self.points) // (3 * k), 6, 30))
        excesses = excesses_within(self.distances, count)[1]
        graph = symmetric_graph(self.neighbours[:, :count], row_shares(excesses))
        resolution = 0.6 * 0.85
        found = []
        for wanted in (k, min(math.ceil(1.3 * k), len(self.points))):
            for n_runs in (1, self._n_runs):
                pieces = self._communities(graph, resolution, n_runs)
                while pieces.max() + 1 < wanted:
                    resolution = raised(resolution, pieces.max() + 1, wanted)
                    pieces = self._communities(graph, resolution, n_runs)
            weights = between(graph, pieces).toarray()
            groups = merged(self.points, pieces, weights, k, min(resolution, 1.0), VALUES)
            found.append(Louvain(0.85, revisits_all=True).refined(graph, groups))
        return max(found, key=lambda groups: modularity(graph, groups, 0.85))

    def _communities(self, graph: sparse.csr_array, resolution: float, n_runs: int) -> np.ndarray:
        louvain = Louvain(resolution, revisits_all=True)
        rng = np.random.default_rng(self._seed)
        return louvain.from_cores(graph, louvain.cores(graph, n_runs, rng), n_runs, rng)


class Communities:
    """The communities of that graph, and the rows that were kept as prototypes."""

    covers: Covers
    most_clusters: int
    _graph: NeighbourGraph
    _groups: np.ndarray
    _kept: np.ndarray

    def best_partition(self, k: int) -> Partition:
        groups = self._groups if k == self._groups.max() + 1 else self._graph.exactly(k)
        return with_every_cluster(0, groups[self._kept], k, self.covers)
