"""Propose the communities of the graph of neighbours. These suit texts and images.

There no cut is clean, and the lowest one only chips small groups off.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from evtkmeans._covering.groups import between, intersected
from evtkmeans._covering.judge import silhouette
from evtkmeans._covering.merging import merged
from evtkmeans._covering.modularity import Louvain, at_least
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate, Suggestion


class Communities:
    """Communities that `n_runs` searches agree on, joined where no valley lies between them."""

    def __init__(self, neighbours: Neighbours, n_runs: int, seed: int) -> None:
        self._neighbours = neighbours
        self._n_runs = n_runs
        self._seed = seed
        self._suggested: dict[int, np.ndarray] = {}

    def propose(self, k: int) -> list[Candidate]:
        """Merge down to `k` from some more communities than that."""
        tuning = self._neighbours.tuning
        if k in self._suggested:
            return [Candidate(self._suggested[k], tuning.community_advantage)]
        graph = self._graph_for(k)
        rng = np.random.default_rng(self._seed)
        most = math.ceil(tuning.spare_pieces * k)
        finest, resolution = at_least(most, graph, tuning.resolution / 2, rng)
        cores = Louvain(resolution).cores(graph, self._n_runs - 1, rng)
        cores = intersected(cores, finest)
        enough, resolution = at_least(most, between(graph, cores), tuning.resolution / 2, rng)
        pieces = Louvain(resolution).from_cores(graph, cores, self._n_runs, rng)
        if pieces.max() + 1 < k:
            pieces = enough[cores]
        labels = self._joined(graph, pieces, k, min(resolution, 1.0))
        return [Candidate(labels, tuning.community_advantage)]

    def suggest(self, ks: range) -> Iterator[Suggestion]:
        """Double the resolution, for as long as that gives more and more compact communities."""
        resolution = self._neighbours.tuning.resolution
        if ks.start == 1:
            # Large pieces, because between small ones valleys come by chance.
            pieces, labels = self._natural(resolution / 2, 1)
            if not labels.any():  # However good the pieces look, they are one cloud.
                yield Suggestion(1, pieces)
        k, compactness = 1, -math.inf
        while True:
            labels = self._natural(resolution, k)[1]
            if labels.max() + 1 <= k:
                return
            k = int(labels.max()) + 1
            self._suggested[k] = labels
            before = compactness
            compactness = silhouette(self._neighbours.points, labels)
            yield Suggestion(min(max(k, ks.start), ks[-1]), labels, has_valleys=True)
            if k >= ks[-1] or (compactness <= before and k >= ks.start):
                return
            resolution *= 2

    def _natural(self, resolution: float, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the communities on the graph for `k`, and those joined where no valley is."""
        graph = self._graph_for(k)
        louvain = Louvain(resolution)
        rng = np.random.default_rng(self._seed)
        cores = louvain.cores(graph, self._n_runs, rng)
        pieces = louvain.from_cores(graph, cores, self._n_runs, rng)
        return pieces, self._joined(graph, pieces, 1, None)

    def _graph_for(self, k: int) -> sparse.csr_array:
        return self._neighbours.graph(self._neighbours.count_for(k))

    def _joined(
        self, graph: sparse.csr_array, pieces: np.ndarray, k: int, resolution: float | None
    ) -> np.ndarray:
        weights = between(graph, pieces).toarray()
        tuning = self._neighbours.tuning
        groups = merged(self._neighbours.points, pieces, weights, k, resolution, tuning)
        return Louvain(tuning.resolution).refined(graph, groups)
