"""Score a partition of the sample, whichever proposer made it. More is better."""

import math
from typing import NamedTuple

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._covering.groups import means_of
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.tuning import BALANCE_WEIGHT, DETAIL_WEIGHT, Tuning

_DISTANCES_AT_ONCE = 1 << 18


class Verdict(NamedTuple):
    """What the judge measures of a partition into `k` clusters."""

    k: int
    cut: float  # The share of the edges' weight between clusters, over what chance would give.
    balance: float  # The entropy of the clusters' sizes, over that of equal ones.
    silhouette: float
    splinters: float  # The normalised cuts of the tiny clusters, over `k`.
    tuning: Tuning

    @property
    def separation(self) -> float:
        """How little is cut. Unequal sizes count against a cut only so far as it is not clean."""
        return -math.log(self.tuning.clean_cut + self.cut / self.balance**2)

    @property
    def merit(self) -> float:
        """The score among partitions into the same number of clusters."""
        compactness = self.tuning.silhouette_weight * self.silhouette
        return self.separation + compactness - self.tuning.splinter_weight * self.splinters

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
    shares = np.bincount(labels) / len(labels)
    k = len(shares)
    if k == 1:
        return Verdict(k, cut=1.0, balance=1.0, silhouette=0.0, splinters=0.0, tuning=tuning)
    # Between the counts of the two cuts, so that the judge sees what neither was fitted to.
    between = math.isqrt(tuning.least_neighbours * tuning.most_neighbours)
    count = neighbours.count_for(k)
    if neighbours.can_have_shapes:
        count = min(between, count)
    outgoing = neighbours.outgoing(labels, count, tuning.least_size)
    cut = relative_cut(outgoing, labels)
    # A splinter is too small to hold the neighbours of one of its rows.
    splinters = float((outgoing / shares)[shares * len(labels) <= count].sum() / k)
    balance = -(shares @ np.log(shares)) / math.log(k)
    return Verdict(k, cut, float(balance), silhouette(neighbours.points, labels), splinters, tuning)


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
