"""A fitted covering: prototypes that vote for clusters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sklearn.utils import gen_batches

from evtkmeans._covering.codebook import Codebook, Cover
from evtkmeans._covering.projection import Projection
from evtkmeans._data.matrices import Matrix
from evtkmeans._kernels.cover import add_votes
from evtkmeans._pickles import Renames

_VALUES_AT_ONCE = 1 << 22
_LEAST_WIDTH = 64  # A narrow row takes about so many values while it is covered.


Covers = Mapping[int, Cover]  # By the index of the codebook.


class Partition(NamedTuple):
    """The cluster for which each prototype votes, by the index of its codebook."""

    groups: dict[int, np.ndarray]
    n_clusters: int
    nearest_only: bool = False  # On a handful of rows, neighbours can outvote a whole cluster.

    def votes(self, covers: Covers, part: slice) -> np.ndarray:
        """Return each cluster's share in some of the covered rows."""
        votes = np.zeros((len(covers[min(self.groups)].shares[part]), self.n_clusters))
        for codebook, groups in self.groups.items():
            prototypes, shares = (array[part] for array in covers[codebook])
            if self.nearest_only:
                shares = np.zeros_like(shares)
                shares[:, 0] = 1.0
            add_votes(prototypes, shares, groups, votes)
        return votes

    def labels(self, covers: Covers) -> np.ndarray:
        """Return the cluster with the most votes for each covered row."""
        parts = _batches(len(covers[min(self.groups)].shares), self.n_clusters)
        return np.concatenate([self.votes(covers, p).argmax(axis=1) for p in parts], dtype=np.int32)

    def by_size(self, covers: Covers) -> "Partition":
        """Renumber the clusters, with the largest first."""
        sizes = np.bincount(self.labels(covers), minlength=self.n_clusters)
        ranks = np.argsort(np.argsort(-sizes, kind="stable"))
        return self._replace(groups={index: ranks[old] for index, old in self.groups.items()})


@dataclass(frozen=True)
class Covering(Renames):
    """All that it takes to label rows. Codebooks that do not vote may be left out."""

    codebooks: dict[int, Codebook]
    partition: Partition
    projection: Projection

    def labels(self, X: Matrix) -> np.ndarray:
        """Return each row's cluster."""
        voters = self.voters()
        parts = _batches(X.shape[0], _values_per_row(X))
        covers = (covers_of(X[part], voters, self.projection) for part in parts)
        return np.concatenate([self.partition.labels(part) for part in covers])

    def probabilities(self, X: Matrix) -> np.ndarray:
        """Return each cluster's share in each row."""
        votes = self.partition.votes(covers_of(X, self.voters(), self.projection), slice(None))
        return votes / votes.sum(axis=1, keepdims=True)

    def voters(self) -> dict[int, Codebook]:
        """Return the codebooks that vote."""
        return {index: self.codebooks[index] for index in self.partition.groups}


def with_every_cluster(codebook: int, groups: np.ndarray, k: int, covers: Covers) -> Partition:
    """Return the votes of one codebook's prototypes, such that none of `k` clusters is lost."""
    for empty in np.setdiff1d(np.arange(k), groups):
        largest = np.bincount(groups).argmax()
        groups[np.flatnonzero(groups == largest)[0]] = empty
    partition = Partition({codebook: groups}, k)
    is_outvoted = len(np.unique(partition.labels(covers))) < k
    return partition._replace(nearest_only=is_outvoted).by_size(covers)


def covers_of(X: Matrix, codebooks: dict[int, Codebook], projection: Projection) -> Covers:
    """Cover rows with each codebook, a part at a time, so that no copy of all the rows is made."""
    covers = {index: Cover.blank(X.shape[0]) for index in codebooks}
    for part in _batches(X.shape[0], _values_per_row(X)):
        with projection.rows(X[part]) as rows:
            for index, codebook in codebooks.items():
                covers[index].prototypes[part], covers[index].shares[part] = codebook.cover(rows)
    return covers


def _values_per_row(X: Matrix) -> int:
    return max(X.size // max(X.shape[0], 1), _LEAST_WIDTH)


def _batches(n_rows: int, width: int) -> list[slice]:
    return [*gen_batches(n_rows, max(1, _VALUES_AT_ONCE // width))] if n_rows else [slice(0)]
