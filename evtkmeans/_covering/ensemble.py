"""Clusters as the least cut of graphs of prototypes, for rows that spread in few ways."""

import math

import numpy as np
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import squareform
from sklearn.metrics.pairwise import euclidean_distances

from evtkmeans._covering import candidates
from evtkmeans._covering.codebook import SCALES, Codebook, Cover, placed
from evtkmeans._covering.graph import (
    ISOLATED_NCUT,
    Graph,
    ncut_of_labels,
    shares_by_cluster,
    shares_matrix,
)
from evtkmeans._covering.sample import Sample
from evtkmeans._covering.voting import Partition
from evtkmeans._persistence.pickles import Renames

LEAST_NCUT = 3e-4  # In choosing a partition, a cut well below this counts as clean.
SMALL_NCUT = 3e-3  # In choosing k, likewise. With less, a chance gap among few rows decides.
LEAST_ROWS_PER_CLUSTER = 3
REMOTE_MASS = 100  # A remote group weighs at least so many rows, or it would pass for outliers.
EXTRA_PIECES = 10


class Ensemble(Renames):
    """Several codebooks from one sample, each with its cover of it and its graph."""

    def __init__(
        self,
        sample: Sample,
        n_codebooks: int,
        k: int,
        rng: np.random.RandomState,
        kind: type[Codebook],
    ) -> None:
        """The prototypes must suffice for `k` clusters."""
        self.codebooks: dict[int, Codebook] = {}
        self.covers: dict[int, Cover] = {}
        self._graphs: list[Graph] = []
        self._n_distinct = len(sample.distinct)
        emphasis = np.maximum(REMOTE_MASS / np.bincount(sample.remote), 1.0)[sample.remote, None]
        for index in range(n_codebooks):
            scale = SCALES[index % len(SCALES)]
            starts = sample.starts(scale.n_prototypes(self._n_distinct, k), rng)
            codebook = kind.fitted(sample, placed(sample.rows, starts, k, rng), scale.depth)
            cover, gaps = (
                codebook.cover(sample.rows),
                euclidean_distances(codebook.centres, squared=True),
            )
            cover.shares[:] *= emphasis if sample.remote.any() else 1.0
            self.codebooks[index], self.covers[index] = codebook, cover
            self._graphs.append(Graph(shares_matrix([cover], [np.arange(len(gaps))]), gaps))
            if index == 0:
                merges = (
                    ward(np.sqrt(squareform(gaps, checks=False))) if len(gaps) > 1 else gaps[:0]
                )
                self._round_tree = np.ascontiguousarray(merges[:, :2], np.int64).reshape(-1, 2)
        self.most_clusters = max(graph.n_nodes for graph in self._graphs)

    def k_scores(self, least: int, most: int) -> dict[int, float]:
        """Return how steeply the normalised cut rises past each `k` for which the rows suffice."""
        last = min(most, self.most_clusters - 1, self._n_distinct // LEAST_ROWS_PER_CLUSTER)
        ncuts = self._ncuts(range(least, max(least, last) + 2)) + SMALL_NCUT
        # The cube gives most say to the graph that suits the data. One more group changes a mean
        # over many groups less, which the root makes up for.
        rises = np.log(np.mean((ncuts[:, 1:] / ncuts[:, :-1]) ** 3, axis=0))
        return {k: float(rises[k - least]) * math.sqrt(k) for k in range(least, last + 1)}

    def best_partition(self, k: int) -> Partition:
        """Return the candidate of the least normalised cut, with the largest cluster first."""
        k = min(k, self.most_clusters)
        if joined := candidates.nearest_components(self._graphs[0], self.covers, k):
            return joined.by_size(self.covers)
        ncuts = self._ncuts(range(k, k + 2))
        # A graph that is too coarse or too fine for the data shows no k groups, and has little say.
        says = (ncuts[:, 1] / ncuts[:, 0]) ** 2

        def cost(candidate: candidates.Candidate) -> float:
            if len(np.unique(labels := candidate.partition.labels(self.covers))) < k:
                return math.inf
            own = np.array(
                [ncut_of_labels(shares_by_cluster(x, labels, k)) for x in self.covers.values()]
            )
            return np.average(np.log((own + LEAST_NCUT) / candidate.advantage), weights=says)

        best = min(candidates.graph_cuts(self._graphs, self.covers, k, ncuts[:, 0].min()), key=cost)
        convex = candidates.convex(self.codebooks, self.covers, self._round_tree, best.partition)
        if cost(best := min([best, *convex], key=cost)) < math.inf:
            return best.partition.by_size(self.covers)
        finest = int(np.argmax([graph.n_nodes for graph in self._graphs]))
        return Partition({finest: self._graphs[finest].cut(k)}, k, True).by_size(self.covers)

    def isolated_pieces(self, k: int) -> np.ndarray:
        """Number the rows' pieces that a finer cut finds isolated from 1, and give the rest 0."""
        graph, k = self._graphs[0], min(k + EXTRA_PIECES, self._graphs[0].n_nodes)
        is_apart = graph.own_ncuts(pieces := graph.cut(k), k) < ISOLATED_NCUT
        return (is_apart * is_apart.cumsum())[pieces[self.covers[0].prototypes[:, 0]]]

    def least_ncut(self, k: int) -> float:
        """Return the graphs' mean normalised cut into `k` groups."""
        return float(self._ncuts(range(k, k + 1)).mean())

    def _ncuts(self, ks: range) -> np.ndarray:
        return np.array([[graph.least_ncut(k) for k in ks] for graph in self._graphs])
