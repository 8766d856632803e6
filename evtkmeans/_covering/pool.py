"""One pool of candidate partitions of the sample, from which the judge takes the best."""

import math

import numpy as np

from evtkmeans._covering.community_search import Communities
from evtkmeans._covering.convex import KMeans, Ward
from evtkmeans._covering.cuts import Cuts
from evtkmeans._covering.judge import judged
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate, Proposer
from evtkmeans._covering.tuning import (
    CLOUD_SUPPORT,
    GAP_WEIGHT,
    LEAST_MEAN_SIZE,
    LEAST_NEIGHBOURS,
    RESOLUTION_WEIGHT,
)


class Pool:
    """The proposers of one sample, which must be able to make `least` clusters or more."""

    def __init__(self, neighbours: Neighbours, least: int, n_runs: int, seed: int) -> None:
        self.neighbours = neighbours
        counts = sorted({LEAST_NEIGHBOURS, neighbours.count_for(least)})
        self.cuts = [Cuts(neighbours, count, least, seed) for count in counts]
        self._ward = Ward(neighbours.points, self.cuts[0].pieces)
        self._proposers: list[Proposer] = [
            Communities(neighbours, n_runs, seed),
            *self.cuts,
            self._ward,
            KMeans(neighbours, self._ward, seed),
        ]

    def best(self, k: int) -> Candidate:
        """Return the best partition into `k` clusters, of which there is always one."""
        if k == 1:
            return Candidate(np.zeros(len(self.neighbours.points), np.int64))
        candidates = [one for proposer in self._proposers for one in proposer.propose(k)]
        whole = [one for one in candidates if len(np.unique(one.labels)) == k]
        merits = [judged(self.neighbours, one.labels).merit + one.advantage for one in whole]
        return whole[np.argmax(merits)]

    def k_scores(self, ks: range, resolution: float) -> dict[int, float]:
        """Return the score of each of `ks` that a proposer suggests, in ascending order of `k`."""
        most = max(ks.start, len(self.neighbours.points) // LEAST_MEAN_SIZE)
        ks = range(ks.start, min(ks.stop, most + 1))
        scores: dict[int, float] = {}
        for proposer in self._proposers:
            for k, labels, has_valleys in proposer.suggest(ks, resolution):
                score = judged(self.neighbours, labels).merit_of_k(has_valleys)
                if k == 1:
                    score += CLOUD_SUPPORT
                score += GAP_WEIGHT * self._ward.gap(k)
                score += RESOLUTION_WEIGHT * math.log(resolution) * math.log(k)
                scores[k] = max(float(score), scores.get(k, -math.inf))
        return dict(sorted(scores.items()))
