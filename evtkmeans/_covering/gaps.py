"""Tell whether a clean gap lies between the clusters of a partition."""

import math
from collections.abc import Iterator

import numpy as np

from evtkmeans._covering.merging import density_between
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate

_LINE_OR_PLANE = 1.5  # In dimensions.


def are_apart(neighbours: Neighbours, labels: np.ndarray) -> bool:
    """Tell whether each two clusters are joined by almost no edge, or lie far from each other.

    Almost none means less weight than one row on each side has. It is no share of the clusters,
    since any slice of a large cloud has a small share. The edges are those to many neighbours,
    since among a few, chance leaves gaps across any narrow band.
    """
    tuning = neighbours.tuning
    sizes = np.bincount(labels)
    needs_distance = False
    for a, b, weight in _touching(neighbours, labels):
        first, second = labels == a, labels == b
        # A smaller group is cut off by chance too often, and cannot fill its rows' neighbours.
        if min(sizes[a], sizes[b]) > tuning.most_neighbours and neighbours.can_have_shapes:
            is_thin = _is_thin(neighbours, first) or _is_thin(neighbours, second)
            if weight < (1.0 if is_thin else 2.0):  # A line has half the border.
                continue
        if distance(neighbours.points[first], neighbours.points[second]) < tuning.far_distance:
            return False
        needs_distance = True
    cut = _mean_cut(neighbours, labels, tuning.least_neighbours) if needs_distance else 0.0
    return cut < _overlap(tuning.far_distance)


def are_blobs(neighbours: Neighbours, labels: np.ndarray) -> bool:
    """Tell whether each two clusters lie farther apart than the halves of one cloud could."""
    points, tuning = neighbours.points, neighbours.tuning
    return _few_edges_cross(neighbours, labels) and all(
        distance(points[labels == a], points[labels == b]) > tuning.blob_distance
        for a, b, _ in _touching(neighbours, labels)
    )


def have_valleys(neighbours: Neighbours, labels: np.ndarray) -> bool:
    """Tell whether the density falls between each two clusters that touch."""
    points, tuning = neighbours.points, neighbours.tuning
    return _few_edges_cross(neighbours, labels) and all(
        density_between(points[labels == a], points[labels == b], tuning.valley_width)
        <= tuning.least_density
        for a, b, _ in _touching(neighbours, labels)
    )


def _few_edges_cross(neighbours: Neighbours, labels: np.ndarray) -> bool:
    tuning = neighbours.tuning
    crossing = neighbours.outgoing(labels, tuning.least_neighbours, tuning.least_size).sum()
    return bool(crossing < _overlap(tuning.blob_distance))


def _overlap(sigmas: float) -> float:
    """Return about the share of edges that cross between two Gaussians so far apart.

    With many features, one line can part two means widely while far more of the rows mingle.
    """
    return math.erfc(sigmas / 2 / math.sqrt(2))


def are_all_nearly_apart(neighbours: Neighbours, labels: np.ndarray) -> bool:
    """Tell whether even the least clean cluster has a normalised cut that follows a gap."""
    tuning = neighbours.tuning
    return bool(_ncuts(neighbours, labels, tuning.least_neighbours).max() < tuning.narrow_cut)


def is_narrow_gap(neighbours: Neighbours, labels: np.ndarray, rivals: list[Candidate]) -> bool:
    """Tell whether a partition cuts almost nothing, and far less than its convex rivals do.

    A long gap has a few edges across it, however clean it is. A search finds a low cut in any
    cloud, but not one far below that of k-means.
    """
    tuning = neighbours.tuning
    few = tuning.least_neighbours
    convex_cuts = [_mean_cut(neighbours, one.labels, few) for one in rivals if one.is_convex]
    most = min(tuning.narrow_cut, min(convex_cuts, default=np.inf) / tuning.narrow_lead)
    return _mean_cut(neighbours, labels, few) < most


def along_a_narrow_gap(neighbours: Neighbours, ranked: list[Candidate]) -> Candidate | None:
    """Return the candidate that cuts least, if it follows a gap that more neighbours see too."""
    few, many = neighbours.tuning.least_neighbours, neighbours.tuning.most_neighbours
    best = min(ranked, key=lambda one: _mean_cut(neighbours, one.labels, few))
    if best is ranked[0] or not is_narrow_gap(neighbours, best.labels, ranked):
        return None
    own, first = (_mean_cut(neighbours, one.labels, many) for one in (best, ranked[0]))
    sizes = np.bincount(best.labels)
    if own >= first or sizes.min() <= many:
        return None
    is_thin = any(_is_thin(neighbours, best.labels == cluster) for cluster in range(len(sizes)))
    return None if is_thin else best


def _mean_cut(neighbours: Neighbours, labels: np.ndarray, count: int) -> float:
    return float(_ncuts(neighbours, labels, count).mean())


def _ncuts(neighbours: Neighbours, labels: np.ndarray, count: int) -> np.ndarray:
    """Return the clusters' normalised cuts, on the graph of `count` neighbours."""
    outgoing = neighbours.outgoing(labels, count, neighbours.tuning.least_size)
    return outgoing * len(labels) / np.bincount(labels)


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """Return how far apart two groups' means lie, over the wider one's spread along that line.

    The means of a few rows lie apart by chance, and the more so in many dimensions. That part of
    the distance is taken off.
    """
    if min(len(first), len(second)) < 2:
        return 0.0
    line = second.mean(axis=0) - first.mean(axis=0)
    by_chance = sum(rows.var(axis=0, ddof=1).sum() / len(rows) for rows in (first, second))
    length = math.sqrt(max(line @ line - by_chance, 0.0))
    spread = max(np.std(rows @ line) for rows in (first, second))
    return float(length * np.linalg.norm(line) / max(spread, 1e-300))


def _touching(neighbours: Neighbours, labels: np.ndarray) -> Iterator[tuple[int, int, float]]:
    """Yield the pairs that any edge joins, and its weight. The heaviest is likeliest to fail."""
    graph = neighbours.graph(neighbours.tuning.most_neighbours)
    k = int(labels.max()) + 1
    own, other = np.repeat(labels, np.diff(graph.indptr)), labels[graph.indices]
    crosses = own < other
    pairs, places = np.unique(own[crosses] * k + other[crosses], return_inverse=True)
    weights = 2 * np.bincount(places, graph.data[crosses])  # Each row has a weight of 1.
    for pair in np.argsort(-weights, kind="stable"):
        yield pairs[pair] // k, pairs[pair] % k, weights[pair]


def _is_thin(neighbours: Neighbours, rows: np.ndarray) -> bool:
    """In `d` dimensions, twice as many neighbours lie within `2 ** (1 / d)` times the radius."""
    few = neighbours.tuning.least_neighbours
    near, far = neighbours.distances[rows][:, [few - 1, 2 * few - 1]].T
    return bool(np.mean(far > near * 2 ** (1 / _LINE_OR_PLANE)) > 0.5)
