"""Clusters as communities of the graph of nearest neighbours, for rows that spread in many ways.

There no cut is clean, and the least one only chips small groups off. The rows themselves serve as
the prototypes.
"""

import math

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from evtkmeans._covering import modularity
from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.graph import ISOLATED_NCUT
from evtkmeans._covering.merging import merged
from evtkmeans._covering.sample import Sample
from evtkmeans._covering.voting import Partition

# More neighbours see through more noise, and blur smaller clusters. So there are at most a third
# as many as a cluster has rows.
LEAST_NEIGHBOURS, MOST_NEIGHBOURS = 6, 30
RESOLUTION = 0.85  # Of the modularity. With more, there are more communities.
# Finer communities are taken if they cut at most this share of the weight, and have a Silhouette
# of at least the second, higher by the third. With looser limits, a topic falls into subtopics.
MOST_FINER_CUT, LEAST_SILHOUETTE, LEAST_GAIN = 0.09, 0.1, 0.012
SPARE_PIECES = 1.3  # For each cluster, before merging. More help tiny clusters, and harm large.
# Where the cut is this clean, one row in so many is a prototype. Elsewhere that costs accuracy.
CLEAN_CUT, THINNING = 0.01, 8


class NeighbourGraph:
    """The sample's distinct rows, each joined to its nearest."""

    def __init__(self, sample: Sample, n_runs: int, rng: np.random.RandomState) -> None:
        self.points, self._n_runs = sample.rows.take(sample.distinct), n_runs
        self.neighbours, self.distances = sample.neighbours(MOST_NEIGHBOURS + 1)
        self._seed = rng.randint(2**31 - 1)

    def weights(self, k: int = 1) -> sparse.csr_array:
        """Weigh each row's neighbours by how far they lie within the next one."""
        count = int(np.clip(len(self.points) // (3 * k), LEAST_NEIGHBOURS, MOST_NEIGHBOURS))
        excesses = self.excesses(count)[1]
        shares = excesses / np.maximum(excesses.sum(axis=1, keepdims=True), 1e-300)
        edges = (
            shares.ravel(),
            self.neighbours[:, :count].ravel(),
            np.arange(0, shares.size + 1, count),
        )
        directed = sparse.csr_array(edges, (len(shares), len(shares)))
        return directed + directed.T

    def excesses(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's radius, just past `count` neighbours, and how far inside those lie."""
        distances = self.distances[:, : count + 1]
        radii = 1.001 * distances.max(axis=1, where=np.isfinite(distances), initial=0.0)
        return radii, np.maximum(radii[:, None] - distances[:, :count], 0.0)

    def natural(self) -> np.ndarray:
        """Return the communities that the data suggest, with the pieces of one cloud joined."""
        resolution, graph = RESOLUTION, self.weights()
        ladder = [self._joined(graph, self._communities(graph, resolution, self._n_runs), 1, None)]
        while ladder[-1].any() and _share_cut(graph, ladder[-1]) < MOST_FINER_CUT:
            resolution, graph = 2 * resolution, self.weights(ladder[-1].max() + 1)
            pieces = self._communities(graph, resolution, self._n_runs)
            finer = self._joined(graph, pieces, 1, None)
            if finer.max() <= ladder[-1].max() or _share_cut(graph, finer) >= MOST_FINER_CUT:
                break
            ladder.append(finer)
        scores = np.array([_silhouette(self.points, groups) for groups in ladder])
        least = max(LEAST_SILHOUETTE, scores[0] + LEAST_GAIN, scores.max() - LEAST_GAIN)
        return ladder[np.flatnonzero(scores >= least).max(initial=0)]

    def exactly(self, k: int) -> np.ndarray:
        """Return `k` communities: the better of those merged from just enough pieces, or more."""
        graph, resolution, found = self.weights(k), 0.6 * RESOLUTION, []
        for wanted in (k, min(math.ceil(SPARE_PIECES * k), len(self.points))):
            for n_runs in (1, self._n_runs):  # One run finds the resolution more quickly.
                while (
                    count := (pieces := self._communities(graph, resolution, n_runs)).max() + 1
                ) < wanted:
                    resolution *= np.clip(wanted / count, 1.2, 3.0)
            found.append(self._joined(graph, pieces, k, min(resolution, 1.0)))
        return max(found, key=lambda groups: modularity.of(graph, groups, RESOLUTION))

    def _joined(
        self, graph: sparse.csr_array, pieces: np.ndarray, k: int, resolution: float | None
    ) -> np.ndarray:
        weights = modularity.between(graph, pieces).toarray()
        return modularity.moved(
            graph, merged(self.points, pieces, weights, k, resolution), RESOLUTION
        )

    def _communities(self, graph: sparse.csr_array, resolution: float, n_runs: int) -> np.ndarray:
        return modularity.communities(graph, resolution, n_runs, np.random.default_rng(self._seed))


class Communities:
    """A graph's communities, as a codebook of its rows that labels any others."""

    def __init__(
        self, sample: Sample, graph: NeighbourGraph, groups: np.ndarray, kind: type[Codebook]
    ) -> None:
        self._graph, self._groups, self._copies = graph, groups, sample.copies
        is_kept = (groups[graph.neighbours] != groups[:, None]).any(axis=1)
        is_kept |= np.bincount(groups)[groups] < THINNING * MOST_NEIGHBOURS
        is_kept[:: THINNING if _share_cut(graph.weights(), groups) < CLEAN_CUT else 1] = True
        self._kept = np.flatnonzero(is_kept)
        radii, excesses = (x[self._kept] for x in graph.excesses(MOST_NEIGHBOURS))
        codebook = kind.of_excesses(graph.points[self._kept], radii, excesses)
        self.codebooks, self.covers = {0: codebook}, {0: codebook.cover(sample.rows)}
        self.most_clusters = len(self._kept)

    def best_partition(self, k: int) -> Partition:
        """Return `k` clusters, with the largest first."""
        groups = self._with(k)[self._kept]
        for empty in np.setdiff1d(np.arange(k), groups):
            groups[np.argmax(groups == np.bincount(groups).argmax())] = empty
        partition = Partition({0: groups}, k)
        is_outvoted = len(np.unique(partition.labels(self.covers))) < k
        return partition._replace(nearest_only=is_outvoted).by_size(self.covers)

    def isolated_pieces(self, k: int) -> np.ndarray:
        """Number the rows' natural communities that are isolated from 1, and give the rest 0."""
        pieces = self._graph._communities(graph := self._graph.weights(), RESOLUTION, 1)
        is_apart = _own_ncuts(graph, pieces) < ISOLATED_NCUT
        return (is_apart * is_apart.cumsum())[pieces[self._copies]]

    def least_ncut(self, k: int) -> float:
        """Return the normalised cut into `k` communities."""
        return float(_own_ncuts(self._graph.weights(k), self._with(k)).mean())

    def _with(self, k: int) -> np.ndarray:
        return self._groups if k == self._groups.max() + 1 else self._graph.exactly(k)


def _own_ncuts(graph: sparse.csr_array, groups: np.ndarray) -> np.ndarray:
    weights = modularity.between(graph, groups)
    return 1.0 - weights.diagonal() / (weights.sum(axis=1) + 1e-12)


def _share_cut(graph: sparse.csr_array, groups: np.ndarray) -> float:
    weights = modularity.between(graph, groups)
    return float(1.0 - weights.trace() / (weights.sum() or 1.0))


def _silhouette(points: np.ndarray, groups: np.ndarray) -> float:
    """Return the Silhouette by root mean square distances, which takes no pairs of rows."""
    members = [points[groups == group] for group in range(groups.max() + 1)]
    means, spreads = zip(*((x.mean(axis=0), x.var(axis=0).sum()) for x in members), strict=True)
    distances, rows = np.sqrt(cdist(points, means, "sqeuclidean") + spreads), np.arange(len(points))
    own, distances[rows, groups] = distances[rows, groups], distances.max()
    other = distances.min(axis=1)
    return float(np.mean((other - own) / np.maximum(np.maximum(own, other), 1e-300)))
