"""Which published figures no ten runs can have, given the class sizes and the row's other figures.

A published figure is a mean, so a row's ACC, ARI and NMI must lie in the convex hull of what single
runs can score. With two classes that hull comes from every contingency table; with more, from
bounds that hold for any table. NMI may have the arithmetic or the geometric mean below it.
"""

import functools
from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.special import entr

METRICS = ("acc", "ari", "nmi")
SLACK = 0.005  # Well over the rounding of a figure, and the error of the grids below.
STEPS = 200


def impossible(figures: dict[str, float], sizes: list[int], k_clusters: bool) -> set[str]:
    """Return the metrics whose figures cannot be.

    `k_clusters` says that the algorithm finds no more clusters than there are classes.
    Of figures that cannot go together, those are blamed without which the others can.
    """
    if not k_clusters:  # Even clusters of one row match one row of each class.
        return {"acc"} if figures["acc"] + 0.00005 < len(sizes) / sum(sizes) else set()
    points, wanted = _extreme_runs(tuple(sizes)), np.array([figures[name] for name in METRICS])
    for n_blamed in range(len(METRICS)):
        blamed = [
            left_out
            for left_out in combinations(range(len(METRICS)), n_blamed)
            if _is_a_mean(np.delete(points, left_out, axis=1), np.delete(wanted, left_out))
        ]
        if blamed:
            return {METRICS[index] for left_out in blamed for index in left_out}
    return set(METRICS)


def _is_a_mean(points: np.ndarray, wanted: np.ndarray) -> bool:
    rows, limits = np.vstack([points.T, -points.T]), np.append(wanted, -wanted) + SLACK
    return linprog(np.zeros(len(points)), rows, limits, np.ones((1, len(points))), [1]).success


@functools.cache
def _extreme_runs(sizes: tuple[int, ...]) -> np.ndarray:
    points = _of_two_classes(*sizes) if len(sizes) == 2 else _of_many_classes(np.array(sizes))
    return points[ConvexHull(points).vertices]


def _ari(both: np.ndarray, alike: np.ndarray, together: np.ndarray) -> np.ndarray:
    """Take the shares of pairs in one class and cluster, in one class, and in one cluster."""
    return (both - alike * together) / ((alike + together) / 2 - alike * together)


def _of_two_classes(first: int, second: int) -> np.ndarray:
    """Score the 2 × 2 tables: all of them or, for large classes, a grid."""
    counts = (np.unique(np.linspace(0, size, 2 * STEPS).round()) for size in (first, second))
    a, b = (axis.ravel() for axis in np.meshgrid(*counts))
    n, cells = first + second, np.array([a, b, first - a, second - b])
    classes, clusters = np.array([[first], [second]]), np.array([a + b, n - a - b])
    both, alike, together = (
        (x * (x - 1)).sum(axis=0) / (n * n - n) for x in (cells, classes, clusters)
    )
    ari = _ari(both, alike, together)
    joint, of_classes, of_clusters = (entr(x / n).sum(axis=0) for x in (cells, classes, clusters))
    acc, shared = np.maximum(a + second - b, b + first - a) / n, of_classes + of_clusters - joint
    means = (of_classes + of_clusters) / 2, np.sqrt(of_classes * of_clusters)
    return np.vstack([np.column_stack([acc, ari, shared / np.maximum(x, 1e-9)]) for x in means])


def _of_many_classes(sizes: np.ndarray) -> np.ndarray:
    """Return the corners of the ranges that ARI and NMI can have at each ACC."""
    k, shares = len(sizes), sizes / sizes.sum()
    acc = np.linspace(1 / k, 1, STEPS)
    wrong = 1 - acc
    # Fano's inequality; and each wrong row adds at least 2 ln 2 to the variation of information.
    least_nmi = (entr(shares).sum() - entr(acc) - entr(wrong) - wrong * np.log(k - 1)) / np.log(k)
    most_nmi = 1 - wrong * np.log(2) / np.log(k)
    # Shares of the pairs: the least in one class and cluster, in one class, the most in a cluster.
    both, alike = acc**2 / k, np.square(shares).sum()
    together = np.minimum(alike + 2 * wrong * shares.max() + wrong**2, 1)
    least_ari = _ari(both, alike, together)
    ari = np.where(least_ari > 0, least_ari, -0.5), np.ones(STEPS)
    nmi = np.maximum(least_nmi, 0), most_nmi
    return np.vstack([np.column_stack([acc, *corner]) for corner in product(ari, nmi)])
