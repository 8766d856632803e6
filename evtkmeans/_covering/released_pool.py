"""`cut` for a model that was pickled by release 1.0, which must answer as it did.

Its proposers are today's, but the values that they read and the judge are frozen here.
"""

import math
from types import SimpleNamespace
from typing import cast

import numpy as np

from evtkmeans._covering.judge import silhouette
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.proposer import Candidate
from evtkmeans._covering.tuning import Tuning

# Not a `Tuning`, which would fill in today's value for any that is missing.
_FROZEN = SimpleNamespace(
    least_axes=64,
    least_neighbours=6,
    most_neighbours=30,
    resolution=0.85,
    spare_pieces=1.3,
    prior_cut=0.3,
    least_density=0.78,
    valley_width=0.3,
    touching=1e-3,
    most_steps=30,
    mixture_rows=2000,
    most_mixture_size=500,
    convex_advantage=0.55,
    community_advantage=0.3,
)
VALUES = cast(Tuning, _FROZEN)


class ReleasedPool:
    """Takes the place of the pool in such a pickle."""

    def __init__(self, pickled: Pool) -> None:
        self.neighbours = pickled.neighbours
        self.neighbours.tuning = VALUES
        *self._others, self._kmeans = pickled._proposers

    def best(self, k: int) -> Candidate:
        if k == 1:
            return Candidate(np.zeros(len(self.neighbours.points), np.int64))
        convex = self._kmeans.propose(k)
        if not self.neighbours.crossings(convex[0].labels, 6, least_size=2).any():
            convex = [convex[0]._replace(advantage=math.inf)]
        candidates = [one for proposer in self._others for one in proposer.propose(k)] + convex
        whole = [one for one in candidates if len(np.unique(one.labels)) == k]
        return max(whole, key=lambda one: self._merit(one.labels, k) + one.advantage)

    def _merit(self, labels: np.ndarray, k: int) -> float:
        shares = np.bincount(labels) / len(labels)
        outgoing = self.neighbours.outgoing(labels, min(13, self.neighbours.count_for(k)), 5)
        cut = outgoing.sum() / (1.0 - shares @ shares)
        balance = -(shares @ np.log(shares)) / math.log(k)
        splinters = (outgoing / shares)[k * shares < 0.2].sum() / k
        separation = -math.log(3e-4 + cut / balance**2)
        return separation + 2.0 * silhouette(self.neighbours.points, labels) - 20.0 * splinters
