"""A fitted covering: prototypes that vote for clusters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._covering.prototypes import Cover, Draw
from evtkmeans._covering.space import Space
from evtkmeans._frame import Matrix
from evtkmeans._kernels.cover import add_votes

_VALUES_AT_ONCE = 1 << 22


Covers = Mapping[int, Cover]  # By the index of the draw.


class Ballot(NamedTuple):
    """The cluster for which each prototype votes, by the index of its draw."""

    groups: dict[int, np.ndarray]
    n_clusters: int
    nearest_only: bool = False  # On a handful of rows, neighbours can outvote a whole cluster.

    def votes(self, covers: Covers, part: slice) -> np.ndarray:
        """Return each cluster's share in some of the covered rows."""
        votes = np.zeros((len(covers[min(self.groups)].shares[part]), self.n_clusters))
        for draw, groups in self.groups.items():
            prototypes, shares = (array[part] for array in covers[draw])
            if self.nearest_only:
                shares = np.zeros_like(shares)
                shares[:, 0] = 1.0
            add_votes(prototypes, shares, groups, votes)
        return votes

    def labels(self, covers: Covers) -> np.ndarray:
        """Return the cluster with the most votes for each covered row."""
        parts = _batches(len(covers[min(self.groups)].shares), self.n_clusters)
        return np.concatenate([self.votes(covers, p).argmax(axis=1) for p in parts], dtype=np.int32)


@dataclass(frozen=True)
class Covering:
    """All that it takes to label rows. Draws that do not vote may be left out."""

    draws: dict[int, Draw]
    ballot: Ballot
    space: Space

    def labels(self, X: Matrix) -> np.ndarray:
        """Return each row's cluster."""
        return self.ballot.labels(covers_of(X, self.voters(), self.space))

    def probabilities(self, X: Matrix) -> np.ndarray:
        """Return each cluster's share in each row."""
        votes = self.ballot.votes(covers_of(X, self.voters(), self.space), slice(None))
        return votes / votes.sum(axis=1, keepdims=True)

    def voters(self) -> dict[int, Draw]:
        """Return the draws that vote."""
        return {index: self.draws[index] for index in self.ballot.groups}


def covers_of(X: Matrix, draws: dict[int, Draw], space: Space) -> Covers:
    """Cover rows with each draw, a part at a time, so that no copy of all the rows is made."""
    covers = {index: Cover.blank(X.shape[0]) for index in draws}
    for part in _batches(X.shape[0], max(X.size // max(X.shape[0], 1), 64)):
        with space.rows(X[part]) as rows:
            for index, draw in draws.items():
                covers[index].prototypes[part], covers[index].shares[part] = draw.cover(rows)
    return covers


def _batches(n_rows: int, width: int) -> list[slice]:
    return [*gen_batches(n_rows, max(1, _VALUES_AT_ONCE // width))] if n_rows else [slice(0)]
