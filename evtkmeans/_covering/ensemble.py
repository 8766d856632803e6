"""What a fit learns of the data for any `k`, and the choice among the ways to cut it."""

import math
from collections.abc import Iterator
from itertools import starmap
from operator import itemgetter

import numpy as np
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import squareform
from sklearn.metrics.pairwise import euclidean_distances

from evtkmeans._core.model import open_rows
from evtkmeans._covering import mixtures
from evtkmeans._covering.codebook import SCALES, Codebook, Cover, lloyd, placed
from evtkmeans._covering.graph import Graph, ncut_of_labels, shares_by_cluster, shares_matrix
from evtkmeans._covering.voting import Partition
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.rows import Rows
from evtkmeans._kernels.graphs import cut_tree
from evtkmeans._persistence.pickles import Renames

# A graph cut finds some gap even in noise, so its normalised cut must be this many times lower than
# that of k-means or a mixture. More favours round clusters, and less favours thin ones.
CONVEX_ADVANTAGE = 1.5
# Where no cut is clean, the consensus of the codebooks varies least. Its advantage grows with the
# normalised cut, up to a limit past which it would overrule a codebook that is plainly right.
CONSENSUS_ADVANTAGE_PER_NCUT = 8.0
MOST_CONSENSUS_ADVANTAGE = 1.4
PIECES_PER_CLUSTER = 4
MOST_PIECES = 2000
LEAST_NCUT = 3e-4
SMALL_NCUT = 3e-3  # In choosing k, a cut well below this counts as clean.
LEAST_ROWS_PER_CLUSTER = 3  # Likewise.
ROUND_STEPS = 30
EXTRA_PIECES, ISOLATED_NCUT = 10, 0.02

Candidates = Iterator[tuple[Partition, float]]  # Each with its advantage.


class Ensemble(Renames):
    """Several codebooks from one sample, each with its cover of it and its graph."""

    def __init__(
        self,
        rows: Rows,
        copies: np.ndarray,
        n_codebooks: int,
        n_clusters: int,
        rng: np.random.RandomState,
        kind: type[Codebook] = Codebook,
    ) -> None:
        """Equal rows share a number in `copies`. The prototypes must suffice for `n_clusters`."""
        self.codebooks, self.covers, self._graphs = (
            dict[int, Codebook](),
            dict[int, Cover](),
            list[Graph](),
        )
        self._n_distinct = int(copies.max()) + 1
        for index in range(n_codebooks):
            scale = SCALES[index % len(SCALES)]
            count = scale.n_prototypes(self._n_distinct, n_clusters)
            order = rng.permutation(rows.n_rows)
            starts = order[np.sort(np.unique(copies[order], return_index=True)[1])[:count]]
            codebook = kind.fitted(rows, placed(rows, starts, n_clusters, rng), scale.depth)
            cover, gaps = codebook.cover(rows), euclidean_distances(codebook.centres, squared=True)
            self.codebooks[index], self.covers[index] = codebook, cover
            self._graphs.append(Graph(shares_matrix([cover], [np.arange(len(gaps))]), gaps))
            if index == 0:
                condensed = np.sqrt(squareform(gaps, checks=False))
                merges = ward(condensed)[:, :2] if len(condensed) else np.empty((0, 2))
                self._round_tree = np.ascontiguousarray(merges, np.int64)
        self.most_clusters = max(graph.n_nodes for graph in self._graphs)

    def k_scores(self, least: int, most: int) -> dict[int, float]:
        """Return how steeply the normalised cut rises past each `k` for which the rows suffice."""
        last = min(most, self.most_clusters - 1, self._n_distinct // LEAST_ROWS_PER_CLUSTER)
        ks = range(least, last + 1)
        ncuts = self._ncuts(range(least, max(least, last) + 2)) + SMALL_NCUT
        # The cube lets the graph that suits the data speak loudest. One more group changes a mean
        # over many groups less, which the root makes up for.
        rises = np.log(np.mean((ncuts[:, 1:] / ncuts[:, :-1]) ** 3, axis=0))
        return {k: float(rise) * math.sqrt(k) for k, rise in zip(ks, rises, strict=False)}

    def best_partition(self, k: int) -> Partition:
        """Return the `k` clusters of the least normalised cut, with the largest first."""
        k = min(k, self.most_clusters)
        ncuts = self._ncuts(range(k, k + 2))
        # A graph that is too coarse or too fine for the data shows no k groups, and has little say.
        weights = (ncuts[:, 1] / ncuts[:, 0]) ** 2

        def judged(partition: Partition, advantage: float) -> tuple[float, Partition]:
            labels = partition.labels(self.covers)
            if len(np.unique(labels)) < k:
                return math.inf, partition
            own = np.array([ncut_of_labels(held) for held in self._shares_by_cluster(labels, k)])
            return np.average(np.log((own + LEAST_NCUT) / advantage), weights=weights), partition

        agreed = min(
            1.0 + CONSENSUS_ADVANTAGE_PER_NCUT * ncuts[:, 0].min(), MOST_CONSENSUS_ADVANTAGE
        )
        free = min(starmap(judged, self._graph_cuts(k, agreed)), key=itemgetter(0))
        least, best = min(
            [free, *starmap(judged, self._convex_partitions(free[1]))], key=itemgetter(0)
        )
        if least == math.inf:
            finest = int(np.argmax([graph.n_nodes for graph in self._graphs]))
            best = Partition({finest: self._graphs[finest].cut(k)}, k, nearest_only=True)
        sizes = np.bincount(best.labels(self.covers), minlength=k)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))
        return best._replace(groups={codebook: ranks[old] for codebook, old in best.groups.items()})

    def isolated_pieces(self, k: int) -> np.ndarray:
        """Number the rows' pieces that a finer cut finds isolated from 1, and give the rest 0."""
        graph, k = self._graphs[0], min(k + EXTRA_PIECES, self._graphs[0].n_nodes)
        is_apart = graph.own_ncuts(pieces := graph.cut(k), k) < ISOLATED_NCUT
        return (is_apart * is_apart.cumsum())[pieces[self.covers[0].prototypes[:, 0]]]

    def least_ncut(self, k: int) -> float:
        """Return the graphs' mean normalised cut into `k` groups."""
        return float(self._ncuts(range(k, k + 1)).mean())

    def _ncuts(self, ks: range) -> np.ndarray:
        """Return each graph's normalised cut into each number of groups, graphs by `ks`."""
        return np.array([[graph.least_ncut(k) for k in ks] for graph in self._graphs])

    def _shares_by_cluster(self, labels: np.ndarray, k: int) -> list[np.ndarray]:
        pairs = zip(self.covers.values(), self._graphs, strict=True)
        return [shares_by_cluster(cover, graph.n_nodes, labels, k) for cover, graph in pairs]

    def _graph_cuts(self, k: int, agreed_advantage: float) -> Candidates:
        """Yield the cuts of each codebook's graph, then their consensus: cuts of all pieces."""
        for index, graph in enumerate(self._graphs):
            yield from ((Partition({index: groups}, k), 1.0) for groups in graph.cuts(k))
        if len(self.codebooks) > 1 and PIECES_PER_CLUSTER * k * len(self.codebooks) <= MOST_PIECES:
            pieces = [graph.cut(PIECES_PER_CLUSTER * k) for graph in self._graphs]
            firsts = np.cumsum([0, *(own.max() + 1 for own in pieces)])
            cuts = Graph(shares_matrix([*self.covers.values()], pieces)).cuts(k)
            for groups, advantage in zip(cuts, (agreed_advantage, 1.0), strict=False):
                agreed = {index: groups[firsts[index] + own] for index, own in enumerate(pieces)}
                yield Partition(agreed, k), advantage

    def _convex_partitions(self, free: Partition) -> Candidates:
        """Yield k-means and a Gaussian mixture, each fitted to the prototypes of all codebooks."""
        k, first = free.n_clusters, self.codebooks[0].centres
        if not 1 < k <= len(first):
            return
        points = np.vstack([codebook.centres for codebook in self.codebooks.values()])
        owned = [np.bincount(cover.prototypes[:, 0]) for cover in self.covers.values()]
        weights = np.concatenate(owned) / len(owned)

        def partition(groups: np.ndarray) -> tuple[Partition, float]:
            ends = np.cumsum([graph.n_nodes for graph in self._graphs])
            by_codebook = np.split(groups.astype(np.int64), ends[:-1])
            return Partition(dict(enumerate(by_codebook)), k), CONVEX_ADVANTAGE

        branches = cut_tree(self._round_tree, k)
        starts = np.array(
            [np.average(first[branches == j], 0, owned[0][branches == j]) for j in range(k)]
        )
        with open_rows(points, Coordinates(np.zeros(points.shape[1])), k, weights) as rows:
            round_groups = rows.nearest(lloyd(rows, starts, ROUND_STEPS, k))
        yield partition(round_groups)
        if mixtures.suits_a_mixture(points.shape[1], k):
            free_groups = np.vstack(self._shares_by_cluster(free.labels(self.covers), k)).argmax(
                axis=1
            )
            fits = [
                mixtures.gaussian_groups(points, weights, g, k) for g in (round_groups, free_groups)
            ]
            yield partition(max(fits, key=lambda fit: fit[0])[1])
