"""What a fit learns of the data for any `k`, and the choice among the ways to cut it."""

import math
from collections.abc import Iterator
from itertools import starmap
from operator import itemgetter

import numpy as np
from scipy.cluster.hierarchy import ward
from scipy.spatial.distance import squareform
from sklearn.metrics.pairwise import euclidean_distances

from evtkmeans._covering import mixtures
from evtkmeans._covering.graph import Graph, holdings, leak_of_labels, shares_matrix
from evtkmeans._covering.model import Ballot
from evtkmeans._covering.prototypes import SCALES, Cover, Draw, lloyd, placed
from evtkmeans._frame import Frame
from evtkmeans._kernels.graphs import cut_tree
from evtkmeans._model import open_rows
from evtkmeans._rows import Rows

# A free cut finds some gap even in noise, so it must leak this many times less than a simple one.
SIMPLE_ADVANTAGE = 1.5
# Where every cut leaks, that on which the draws agree is the steadier: its advantage grows with
# the leak, up to a limit.
AGREED_ADVANTAGE_PER_LEAK = 8.0
MOST_AGREED_ADVANTAGE = 1.4
PIECES_PER_CLUSTER = 4
MOST_PIECES = 2000
LEAST_LEAK = 3e-4
SMALL_LEAK = 3e-3  # In choosing k, a leak well below this counts as none.
LEAST_ROWS_PER_CLUSTER = 3  # Likewise.
ROUND_STEPS = 30
STRAY_PIECES, ISLAND_LEAK = 10, 0.02

Candidates = Iterator[tuple[Ballot, float]]  # Each with its advantage.


class Structure:
    """Several draws of prototypes from one sample, each with its cover of it and its graph."""

    def __init__(
        self,
        rows: Rows,
        copies: np.ndarray,
        n_draws: int,
        n_clusters: int,
        stream: np.random.RandomState,
        kind: type[Draw] = Draw,
    ) -> None:
        """Equal rows share a number in `copies`. The prototypes must suffice for `n_clusters`."""
        self.draws, self.covers, self._graphs = dict[int, Draw](), dict[int, Cover](), list[Graph]()
        self._n_distinct = int(copies.max()) + 1
        for index in range(n_draws):
            scale = SCALES[index % len(SCALES)]
            count = scale.n_prototypes(self._n_distinct, n_clusters)
            order = stream.permutation(rows.n_rows)
            starts = order[np.sort(np.unique(copies[order], return_index=True)[1])[:count]]
            draw = kind.fitted(rows, placed(rows, starts, n_clusters, stream), scale.depth)
            cover, gaps = draw.cover(rows), euclidean_distances(draw.centres, squared=True)
            self.draws[index], self.covers[index] = draw, cover
            self._graphs.append(Graph(shares_matrix([cover], [np.arange(len(gaps))]), gaps))
            if index == 0:
                condensed = np.sqrt(squareform(gaps, checks=False))
                merges = ward(condensed)[:, :2] if len(condensed) else np.empty((0, 2))
                self._round_tree = np.ascontiguousarray(merges, np.int64)
        self.most_clusters = max(graph.n_nodes for graph in self._graphs)

    def clearness(self, least: int, most: int) -> dict[int, float]:
        """Return how steeply the leak rises past each `k` for which the rows suffice."""
        last = min(most, self.most_clusters - 1, self._n_distinct // LEAST_ROWS_PER_CLUSTER)
        ks = range(least, last + 1)
        leaks = self._leaks(range(least, max(least, last) + 2)) + SMALL_LEAK
        # The cube lets the graph that suits the data speak loudest. One more group changes a mean
        # over many groups less, which the root makes up for.
        rises = np.log(np.mean((leaks[:, 1:] / leaks[:, :-1]) ** 3, axis=0))
        return {k: float(rise) * math.sqrt(k) for k, rise in zip(ks, rises, strict=False)}

    def best_ballot(self, k: int) -> Ballot:
        """Return the way to `k` clusters that leaks least, with the largest cluster first."""
        k = min(k, self.most_clusters)
        leaks = self._leaks(range(k, k + 2))
        # A graph that is too coarse or too fine for the data shows no k groups, and has little say.
        says = (leaks[:, 1] / leaks[:, 0]) ** 2

        def judged(ballot: Ballot, advantage: float) -> tuple[float, Ballot]:
            labels = ballot.labels(self.covers)
            if len(np.unique(labels)) < k:
                return math.inf, ballot
            own = np.array([leak_of_labels(held) for held in self._holdings(labels, k)])
            return np.average(np.log((own + LEAST_LEAK) / advantage), weights=says), ballot

        agreed = min(1.0 + AGREED_ADVANTAGE_PER_LEAK * leaks[:, 0].min(), MOST_AGREED_ADVANTAGE)
        free = min(starmap(judged, self._free_ballots(k, agreed)), key=itemgetter(0))
        least, best = min(
            [free, *starmap(judged, self._simple_ballots(free[1]))], key=itemgetter(0)
        )
        if least == math.inf:
            finest = int(np.argmax([graph.n_nodes for graph in self._graphs]))
            best = Ballot({finest: self._graphs[finest].cut(k)}, k, nearest_only=True)
        sizes = np.bincount(best.labels(self.covers), minlength=k)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))
        return best._replace(groups={draw: ranks[old] for draw, old in best.groups.items()})

    def islands(self, k: int) -> np.ndarray:
        """Number the rows' pieces that hardly leak in a finer cut from 1, and give the rest 0."""
        graph, k = self._graphs[0], min(k + STRAY_PIECES, self._graphs[0].n_nodes)
        is_apart = graph.own_leaks(pieces := graph.cut(k), k) < ISLAND_LEAK
        return (is_apart * is_apart.cumsum())[pieces[self.covers[0].prototypes[:, 0]]]

    def least_leak(self, k: int) -> float:
        """Return how much the graphs leak in `k` groups, on average."""
        return float(self._leaks(range(k, k + 1)).mean())

    def _leaks(self, ks: range) -> np.ndarray:
        """Return how much each graph leaks in each number of groups, graphs by `ks`."""
        return np.array([[graph.least_leak(k) for k in ks] for graph in self._graphs])

    def _holdings(self, labels: np.ndarray, k: int) -> list[np.ndarray]:
        pairs = zip(self.covers.values(), self._graphs, strict=True)
        return [holdings(cover, graph.n_nodes, labels, k) for cover, graph in pairs]

    def _free_ballots(self, k: int, agreed_advantage: float) -> Candidates:
        """Yield the cuts of each draw's graph, then those of a graph of all the draws' pieces."""
        for index, graph in enumerate(self._graphs):
            yield from ((Ballot({index: groups}, k), 1.0) for groups in graph.cuts(k))
        if len(self.draws) > 1 and PIECES_PER_CLUSTER * k * len(self.draws) <= MOST_PIECES:
            pieces = [graph.cut(PIECES_PER_CLUSTER * k) for graph in self._graphs]
            firsts = np.cumsum([0, *(own.max() + 1 for own in pieces)])
            cuts = Graph(shares_matrix([*self.covers.values()], pieces)).cuts(k)
            for groups, advantage in zip(cuts, (agreed_advantage, 1.0), strict=False):
                agreed = {index: groups[firsts[index] + own] for index, own in enumerate(pieces)}
                yield Ballot(agreed, k), advantage

    def _simple_ballots(self, free: Ballot) -> Candidates:
        """Yield k-means and a Gaussian mixture, each fitted to the prototypes of all draws."""
        k, first = free.n_clusters, self.draws[0].centres
        if not 1 < k <= len(first):
            return
        points = np.vstack([draw.centres for draw in self.draws.values()])
        owned = [np.bincount(cover.prototypes[:, 0]) for cover in self.covers.values()]
        weights = np.concatenate(owned) / len(owned)

        def ballot(groups: np.ndarray) -> tuple[Ballot, float]:
            ends = np.cumsum([graph.n_nodes for graph in self._graphs])
            by_draw = np.split(groups.astype(np.int64), ends[:-1])
            return Ballot(dict(enumerate(by_draw)), k), SIMPLE_ADVANTAGE

        branches = cut_tree(self._round_tree, k)
        starts = np.array(
            [np.average(first[branches == j], 0, owned[0][branches == j]) for j in range(k)]
        )
        with open_rows(points, Frame(np.zeros(points.shape[1])), k, weights) as rows:
            round_groups = rows.nearest(lloyd(rows, starts, ROUND_STEPS, k))
        yield ballot(round_groups)
        if mixtures.suits_a_mixture(points.shape[1], k):
            free_groups = np.vstack(self._holdings(free.labels(self.covers), k)).argmax(axis=1)
            fits = [
                mixtures.gaussian_groups(points, weights, g, k) for g in (round_groups, free_groups)
            ]
            yield ballot(max(fits, key=lambda fit: fit[0])[1])
