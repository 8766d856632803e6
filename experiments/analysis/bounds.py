"""Which published scores no ten runs can have, given the class sizes and the row's other scores.

A published score is a mean, so a row's ACC, ARI and NMI must lie in the convex hull of what single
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
SLACK = 0.005  # Well over the rounding of a score, and the error of the grids below.
ROUNDING = 0.00005  # Of a score with four decimals.
STEPS = 200


def impossible(scores: dict[str, float], sizes: list[int], k_clusters: bool) -> set[str]:
    """Return the metrics whose scores cannot be true.

    `k_clusters` says that the algorithm finds no more clusters than there are classes. If the
    scores cannot all be true, we mark the fewest whose removal makes the others possible.
    """
    if not k_clusters:
        least_acc = len(sizes) / sum(sizes)  # Even clusters of one row match one row of each class.
        return {"acc"} if scores["acc"] + ROUNDING < least_acc else set()
    points = _extreme_runs(tuple(sizes))
    wanted = np.array([scores[name] for name in METRICS])
    for n_removed in range(len(METRICS)):
        removals = [
            removed
            for removed in combinations(range(len(METRICS)), n_removed)
            if _is_a_mean(np.delete(points, removed, axis=1), np.delete(wanted, removed))
        ]
        if removals:
            return {METRICS[index] for removed in removals for index in removed}
    return set(METRICS)


def _is_a_mean(points: np.ndarray, wanted: np.ndarray) -> bool:
    """Tell whether some weighted mean of the points lies within `SLACK` of `wanted`."""
    return linprog(
        np.zeros(len(points)),
        A_ub=np.vstack([points.T, -points.T]),
        b_ub=np.append(wanted, -wanted) + SLACK,
        A_eq=np.ones((1, len(points))),
        b_eq=[1],
    ).success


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
    # Of each class, the rows that are in the first cluster.
    of_first, of_second = (axis.ravel() for axis in np.meshgrid(*counts))
    n_rows = first + second
    cells = np.array([of_first, of_second, first - of_first, second - of_second])
    classes = np.array([[first], [second]])
    clusters = np.array([of_first + of_second, n_rows - of_first - of_second])

    def share_of_pairs(sizes: np.ndarray) -> np.ndarray:
        return (sizes * (sizes - 1)).sum(axis=0) / (n_rows * n_rows - n_rows)

    def entropy(sizes: np.ndarray) -> np.ndarray:
        return entr(sizes / n_rows).sum(axis=0)

    acc = np.maximum(of_first + second - of_second, of_second + first - of_first) / n_rows
    ari = _ari(share_of_pairs(cells), share_of_pairs(classes), share_of_pairs(clusters))
    information = entropy(classes) + entropy(clusters) - entropy(cells)
    arithmetic_mean = (entropy(classes) + entropy(clusters)) / 2
    geometric_mean = np.sqrt(entropy(classes) * entropy(clusters))
    nmis = [information / np.maximum(mean, 1e-9) for mean in (arithmetic_mean, geometric_mean)]
    return np.vstack([np.column_stack([acc, ari, nmi]) for nmi in nmis])


def _of_many_classes(sizes: np.ndarray) -> np.ndarray:
    """Return the corners of the ranges that ARI and NMI can have at each ACC."""
    k = len(sizes)
    shares = sizes / sizes.sum()
    acc = np.linspace(1 / k, 1, STEPS)
    wrong = 1 - acc
    # Fano's inequality; and each wrong row adds at least 2 ln 2 to the variation of information.
    least_nmi = (entr(shares).sum() - entr(acc) - entr(wrong) - wrong * np.log(k - 1)) / np.log(k)
    most_nmi = 1 - wrong * np.log(2) / np.log(k)
    # Shares of the pairs: the least in one class and cluster, in one class, the most in a cluster.
    both = acc**2 / k
    alike = np.square(shares).sum()
    together = np.minimum(alike + 2 * wrong * shares.max() + wrong**2, 1)
    least_ari = _ari(both, alike, together)
    ari_ends = np.where(least_ari > 0, least_ari, -0.5), np.ones(STEPS)
    nmi_ends = np.maximum(least_nmi, 0), most_nmi
    return np.vstack([np.column_stack([acc, ari, nmi]) for ari, nmi in product(ari_ends, nmi_ends)])
