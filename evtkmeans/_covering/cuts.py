"""Propose partitions of a low normalised cut. These follow clusters of any shape."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import pdist, squareform

from evtkmeans._covering import modularity
from evtkmeans._covering.graph import Graph
from evtkmeans._covering.groups import between, edges_of, means_of
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate, Suggestion, steepest_rises
from evtkmeans._covering.tuning import (
    EXTRA_PIECES,
    ISOLATED_NCUT,
    MOST_SINGLE_ROWS,
    PIECE_RESOLUTION,
)
from evtkmeans._kernels import graphs


class Cuts:
    """Cuts of the graph of `count` neighbours, whose rows are first gathered in small pieces."""

    def __init__(self, neighbours: Neighbours, count: int, k: int, seed: int) -> None:
        """There will be enough pieces for `k` clusters."""
        self._neighbours = neighbours
        self._count = count
        graph = neighbours.graph(count)
        rng = np.random.default_rng(seed)
        self.pieces = np.arange(graph.shape[0])
        if len(self.pieces) > MOST_SINGLE_ROWS:
            wanted = math.ceil(neighbours.tuning.spare_pieces * k)
            self.pieces = modularity.at_least(wanted, graph, PIECE_RESOLUTION, rng)[0]
        gaps = squareform(pdist(means_of(neighbours.points, self.pieces), "sqeuclidean"))
        self._of_pieces = Graph(between(graph, self.pieces), neighbours.tuning.prior_cut, gaps)

    def propose(self, k: int) -> list[Candidate]:
        if k > self._of_pieces.n_nodes:
            return []
        return [Candidate(self._refined(cut[self.pieces])) for cut in self._of_pieces.cuts(k)]

    def suggest(self, ks: range) -> Iterator[Suggestion]:
        graph = self._of_pieces
        ncuts = np.ones(min(ks.stop, graph.n_nodes // 2) + 1)
        for k in range(max(ks.start, 2), len(ncuts)):
            ncuts[k] = (
                graph.ncuts(graph.cut(k), graph.prior).mean() + self._neighbours.tuning.clean_cut
            )
        for k in steepest_rises(ncuts, ks):
            for candidate in self.propose(k):
                yield Suggestion(k, candidate.labels)

    def isolated_pieces(self, k: int) -> np.ndarray:
        """Number from 1 the groups that a finer cut finds isolated, and give the other rows 0."""
        groups = self._of_pieces.cut(k + EXTRA_PIECES)
        is_isolated = self._of_pieces.ncuts(groups, prior=0.0) < ISOLATED_NCUT
        return np.where(is_isolated, is_isolated.cumsum(), 0)[groups[self.pieces]]

    def _refined(self, labels: np.ndarray) -> np.ndarray:
        graph = self._neighbours.graph(self._count)
        volumes = graph.sum(axis=1) + 1e-12
        graphs.refine(*edges_of(graph), volumes, labels, labels.max() + 1, self._of_pieces.prior)
        return labels
