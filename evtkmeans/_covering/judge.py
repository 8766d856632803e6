"""Score a partition of the sample, whichever proposer made it. More is better."""

import math
from typing import NamedTuple

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._covering.groups import means_of
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.tuning import BALANCE_WEIGHT, DETAIL_WEIGHT, SMALL_SIZE, Tuning

_DISTANCES_AT_ONCE = 1 << 18


class Verdict(NamedTuple):
    """What the judge measures of a partition into `k` clusters."""

    k: int
    cut: float  # The share of the edges' weight between clusters, over what chance would give.
    balance: float  # The entropy of the clusters' sizes, over that of equal ones.
    silhouette: float
    splinters: float  # The normalised cuts of the tiny clusters, over `k`.
    heaping: float  # The cost of a small cluster beside a very large one.
    tuning: Tuning

    @property
    def separation(self) -> float:
        """How little is cut. Unequal sizes count against a cut only so far as it is not clean."""
        return -math.log(self.tuning.clean_cut + self.cut / self.balance**2)

    @property
    def merit(self) -> float:
        """The score among partitions into the same number of clusters."""
        compactness = self.tuning.silhouette_weight * self.silhouette
        chipping = self.tuning.splinter_weight * self.splinters + self.heaping
        return self.separation + compactness - chipping

    def merit_of_k(self, has_valleys: bool) -> float:
        """Return the score among partitions into different numbers of clusters.

        Where the density falls between each two clusters, more of them are more detail.
        """
        score = self.separation + BALANCE_WEIGHT * self.balance
        if has_valleys or self.cut < self.tuning.clean_cut * self.balance**2:
            score += self.tuning.valley_support
            score += DETAIL_WEIGHT * max(self.silhouette, 0.0) * math.log(self.k)
        return score


def judged(neighbours: Neighbours, labels: np.ndarray) -> Verdict:
    tuning = neighbours.tuning
    sizes = np.bincount(labels)
    shares = sizes / len(labels)
    k = len(shares)
    if k == 1:
        return Verdict(k, cut=1, balance=1, silhouette=0, splinters=0, heaping=0, tuning=tuning)
    # Between the counts of the two cuts, so that the judge sees what neither was fitted to.
    between = math.isqrt(tuning.least_neighbours * tuning.most_neighbours)
    count = neighbours.count_for(k)
    if neighbours.can_have_shapes:
        count = min(between, count)
    outgoing = neighbours.outgoing(labels, count, tuning.least_size)
    cut = relative_cut(outgoing, labels)
    ncuts = outgoing / shares
    is_splinter = sizes <= count  # It is too small to hold the neighbours of one of its rows.
    return Verdict(
        k,
        cut,
        balance=float(-(shares @ np.log(shares)) / math.log(k)),
        silhouette=silhouette(neighbours.points, labels),
        splinters=float(ncuts[is_splinter].sum() / k),
        heaping=heaping(sizes, np.where(is_splinter, 0.0, ncuts)),
        tuning=tuning,
    )


def heaping(sizes: np.ndarray, ncuts: np.ndarray) -> float:
    """Return the cost of spending a cluster on a small group while others are left in a heap.

    It is the highest normalised cut of a small cluster, for each time that the largest doubles
    the average size. So a small group that is cleanly apart costs nothing.
    """
    is_small = sizes < SMALL_SIZE * sizes.mean()
    return float(ncuts[is_small].max(initial=0.0) * math.log2(sizes.max() / sizes.mean()))


def relative_cut(outgoing: np.ndarray, labels: np.ndarray) -> float:
    """Return the share of the weight that leaves its cluster, over what chance would give."""
    shares = np.bincount(labels) / len(labels)
    by_chance = 1.0 - shares @ shares
    return float(outgoing.sum() / by_chance) if by_chance else 0.0


def silhouette(points: np.ndarray, labels: np.ndarray) -> float:
    """Return the mean Silhouette by root mean square distances, which takes no pairs of rows."""
    points = points - points.mean(axis=0)
    sizes = np.bincount(labels)
    means = means_of(points, labels)
    norms = np.vecdot(points, points)
    mean_norms = np.bincount(labels, norms) / sizes
    total = 0.0
    for part in gen_batches(len(points), max(1, _DISTANCES_AT_ONCE // len(sizes))):
        squared = np.maximum(norms[part, None] - 2 * points[part] @ means.T + mean_norms, 1e-300)
        own = np.arange(len(squared)), labels[part]
        n_others = sizes[labels[part]] - 1
        within = np.sqrt(squared[own] * (n_others + 1) / np.maximum(n_others, 1))
        squared[own] = np.inf
        between = np.sqrt(squared.min(axis=1))
        total += ((between - within) / np.maximum(between, within))[n_others > 0].sum()
    return total / len(points)
