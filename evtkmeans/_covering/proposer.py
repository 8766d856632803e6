"""What a way of partitioning the sample must offer to the pool."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from evtkmeans._covering.tuning import SHORTLIST


class Candidate(NamedTuple):
    """Each row's cluster, and what the judge is to add to the merit of those clusters.

    If the labels are those of the nearest of some centres, those are given, to label other rows.
    """

    labels: np.ndarray
    advantage: float = 0.0
    centres: np.ndarray | None = None
    is_convex: bool = False  # Whether it is of k-means or the mixture, which never saw the graph.


class Suggestion(NamedTuple):
    """A number of clusters, and the labels by which it is to be judged."""

    k: int
    labels: np.ndarray
    has_valleys: bool = False  # Whether the density was seen to fall between each two clusters.


class Proposer(Protocol):
    """It proposes the same whenever it is asked, so a fit can be cut again later."""

    def propose(self, k: int) -> list[Candidate]:
        """Return partitions into `k` clusters, or none if it cannot make so many."""

    def suggest(self, ks: range) -> Iterable[Suggestion]:
        """Return the numbers among `ks` for which it sees most reason."""


def steepest_rises(costs: np.ndarray, ks: range) -> list[int]:
    """Return a few of `ks` past which `costs[k]` rises most steeply.

    One more cluster changes a mean over many clusters less, which the root makes up for.
    """
    possible = np.arange(max(ks.start, 2), min(ks.stop, len(costs) - 1))
    rises = np.log(costs[possible + 1] / costs[possible])
    return possible[np.argsort(-rises * np.sqrt(possible), kind="stable")[:SHORTLIST]].tolist()
