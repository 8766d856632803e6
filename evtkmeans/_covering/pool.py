"""One pool of candidate partitions of the sample, from which the judge takes the best."""

import numpy as np

from evtkmeans._covering import gaps
from evtkmeans._covering.community_search import Communities
from evtkmeans._covering.convex_search import ConvexSearch, Ward
from evtkmeans._covering.cuts import Cuts
from evtkmeans._covering.judge import judged
from evtkmeans._covering.neighbours import Neighbours
from evtkmeans._covering.proposer import Candidate, Proposer, Suggestion


class Pool:
    """The proposers of one sample, which must be able to make `least` clusters or more."""

    def __init__(self, neighbours: Neighbours, least: int, n_runs: int, seed: int) -> None:
        self.neighbours = neighbours
        counts = sorted({neighbours.tuning.least_neighbours, neighbours.count_for(least)})
        self.cuts = [Cuts(neighbours, count, least, seed) for count in counts]
        self.ward = Ward(neighbours.points, self.cuts[0].pieces)
        self._convex = ConvexSearch(neighbours, self.ward, seed)
        self._proposers: list[Proposer] = [
            Communities(neighbours, n_runs, seed),
            *self.cuts,
            self._convex,
        ]

    def best(self, k: int) -> Candidate:
        """Return the best partition into `k` clusters, of which there is always one.

        A clean gap outranks the score.
        """
        if k == 1:
            return Candidate(np.zeros(len(self.neighbours.points), np.int64))
        candidates = [one for proposer in self._proposers for one in proposer.propose(k)]
        ranked = sorted(_with_k_clusters(candidates, k), key=self._score, reverse=True)
        apart = (one for one in ranked if gaps.are_apart(self.neighbours, one.labels))
        return next(apart, None) or gaps.along_a_narrow_gap(self.neighbours, ranked) or ranked[0]

    def suggest(self, ks: range) -> list[Suggestion]:
        return [one for proposer in self._proposers for one in proposer.suggest(ks)]

    def rough_cut(self, k: int) -> np.ndarray:
        """Return a partition by which to judge `k`, in a fraction of the time of the best."""
        for cuts in reversed(self.cuts):
            if candidates := cuts.propose(k):
                return candidates[-1].labels
        return self.best(k).labels

    def are_parted(self, labels: np.ndarray) -> bool:
        """Tell whether clusters are parted by more than chance leaves in a single cloud."""
        neighbours, sizes = self.neighbours, np.bincount(labels)
        if sizes.min() <= neighbours.tuning.most_neighbours or not neighbours.can_have_shapes:
            return False  # Chance parts those too often.
        if gaps.have_valleys(neighbours, labels):
            return True
        if not gaps.are_all_nearly_apart(neighbours, labels):
            return False
        rivals = _with_k_clusters(self._convex.propose(len(sizes)), len(sizes))
        return gaps.is_narrow_gap(neighbours, labels, rivals)

    def _score(self, candidate: Candidate) -> float:
        return judged(self.neighbours, candidate.labels).merit + self._advantage(candidate)

    def _advantage(self, candidate: Candidate) -> float:
        if candidate.is_convex and gaps.are_blobs(self.neighbours, candidate.labels):
            return self.neighbours.tuning.valley_support
        return candidate.advantage


def _with_k_clusters(candidates: list[Candidate], k: int) -> list[Candidate]:
    return [one for one in candidates if len(np.unique(one.labels)) == k]
