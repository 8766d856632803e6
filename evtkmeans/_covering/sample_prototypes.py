"""What a fit keeps of its sample: the pool, and the rows that serve as prototypes."""

from typing import Any, Protocol

import numpy as np

from evtkmeans._covering.codebook import Codebook
from evtkmeans._covering.judge import relative_cut
from evtkmeans._covering.neighbours import Neighbours, excesses_within
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.released_pool import ReleasedPool
from evtkmeans._covering.tuning import THINNING
from evtkmeans._covering.voting import Partition, with_every_cluster
from evtkmeans._data.rows import Rows

_CENTRES = 1  # The index of their codebook. That of the rows is 0.


class Cuttable(Protocol):
    """What `CoveringClustering.cut` needs. Pickles of earlier releases hold other kinds."""

    most_clusters: int

    def best_partition(self, k: int) -> Partition:
        """Return the prototypes' votes for `k` clusters, of which the largest is first."""


class SamplePrototypes:
    """Turns the pool's labels of the sample into prototypes, which can label any row."""

    def __init__(self, pool: Pool, k: int, rows: Rows, kind: type[Codebook]) -> None:
        """`rows` are the sample as it was given, with its copies."""
        best = pool.best(k)
        self._pool: Pool | ReleasedPool = pool
        self._labels = best.labels
        neighbours = pool.neighbours
        is_kin = self._labels[neighbours.indices] == self._labels[:, None]
        self._kept = _kept_rows(neighbours, self._labels, is_kin)
        # A tail is fitted to neighbours of the same cluster, so that it reaches across no gap.
        distances = np.sort(np.where(is_kin, neighbours.distances, np.inf)[self._kept])
        radii, excesses = excesses_within(distances, neighbours.tuning.most_neighbours)
        codebook = kind.of_excesses(neighbours.points[self._kept], radii, excesses)
        self.codebooks = {0: codebook}
        self.covers = {0: codebook.cover(rows)}
        self.most_clusters = len(self._kept)
        # The rows' votes would blur the borders of k-means, which its own centres draw exactly.
        if best.centres is not None:
            self.codebooks[_CENTRES] = kind.of_centres(best.centres, rows)
            self.covers[_CENTRES] = self.codebooks[_CENTRES].cover(rows)

    def own_partition(self) -> Partition:
        """Return the votes for the fit's own clusters."""
        k = int(self._labels.max()) + 1
        if _CENTRES in self.codebooks:
            return Partition({_CENTRES: np.arange(k)}, k).by_size(self.covers)
        return with_every_cluster(self._labels[self._kept], k, self.covers)

    def best_partition(self, k: int) -> Partition:
        return with_every_cluster(self._pool.best(k).labels[self._kept], k, self.covers)

    def relative_cut(self) -> float:
        """Return the weight between the fit's clusters, over what chance would give."""
        neighbours = self._pool.neighbours
        k = self._labels.max() + 1
        count = neighbours.count_for(k)  # More than the judge's, whose cut is noisier.
        return relative_cut(neighbours.outgoing(self._labels, count, least_size=2), self._labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if not hasattr(self._pool.neighbours, "tuning"):
            self._pool = ReleasedPool(state["_pool"])


def _kept_rows(neighbours: Neighbours, labels: np.ndarray, is_kin: np.ndarray) -> np.ndarray:
    """Return the rows at a border or in a small cluster, and some of the others."""
    is_kept: np.ndarray = np.any(~is_kin, axis=1)
    is_kept[neighbours.indices[~is_kin]] = True  # The far side of a border that one side sees.
    is_kept |= np.bincount(labels)[labels] < THINNING * neighbours.tuning.most_neighbours
    is_kept[::THINNING] = True
    is_kept[np.unique(labels, return_index=True)[1]] = True
    return np.flatnonzero(is_kept)
