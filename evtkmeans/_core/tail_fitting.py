"""Fit every cluster's tail to rows that are in memory."""

from collections.abc import Iterator
from time import perf_counter

import numpy as np

from evtkmeans._core.distributions import Distribution, Extremes, Outsiders
from evtkmeans._data.rows import Rows
from evtkmeans._data.weights import copies_of

# Past this, the distances are held for a batch of clusters at a time and computed three times.
WORK_SPACE_BYTES = 1 << 30
# The extremes of this many distances are fitted while they are still in the cache.
SOLVE_BATCH = 1 << 18

Parts = Iterator[tuple[Extremes, np.ndarray]]  # A few clusters' extremes, with their tails.


class TailFitter:
    """Keeps its work space from one iteration to the next."""

    def __init__(self, rows: Rows, family: Distribution, n_clusters: int) -> None:
        self.rows = rows
        self.family = family
        self.n_clusters = n_clusters
        self.mle_seconds = 0.0
        affordable = max(1, WORK_SPACE_BYTES // (rows.n_rows * rows.dtype.itemsize))
        self.distances = np.empty((min(n_clusters, affordable), rows.n_rows), rows.dtype)
        self.groups = np.empty(rows.n_rows, np.int32)
        self.holds_all = affordable >= n_clusters
        self._measured_from = np.full((n_clusters, rows.n_features), np.nan)
        self._copies = None
        if rows.weights is not None and not family.has_threshold:
            self._copies = copies_of(rows.weights)  # Blocks need a weight of 3 to be three rows.

    def fit(self, centres: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Return each centre's tail, NaN where none can be fitted.

        The solvers begin at `start`, the last iteration's tails, which are nearly right.
        """
        if self.holds_all:  # Only the centres that have moved are measured again.
            moved = np.flatnonzero((centres != self._measured_from).any(axis=1))
            self.rows.measure_again(centres, moved, self.distances, self.groups)
            self._measured_from[:] = centres
        else:
            self.rows.scan(centres, groups=self.groups)
        tails = start.copy()
        for first in range(0, len(centres), len(self.distances)):
            batch = slice(first, first + len(self.distances))
            distances = self.distances[: len(tails[batch])]
            if not self.holds_all:
                self.rows.measure(centres[batch], distances)
            self._fit_batch(distances, first, tails[batch])
        return tails

    def _fit_batch(self, distances: np.ndarray, first_cluster: int, tails: np.ndarray) -> None:
        """Share the clusters out among the threads."""
        is_weighted = self.rows.weights is not None and self._copies is None
        extremes = self._weighted_extremes if is_weighted else self._extremes

        def fit_share(first: int, last: int) -> float:
            seconds = 0.0
            share = slice(first, last)
            for taken, own in extremes(distances[share], first_cluster + first, tails[share]):
                began = perf_counter()
                self.family.solve(taken, own)
                seconds += perf_counter() - began
            return seconds

        work = distances.size + self.family.solver_work(distances.size)
        seconds = self.rows.threads.for_work(work).split(fit_share, len(distances))
        self.mle_seconds += sum(seconds) / len(seconds)

    def _extremes(self, distances: np.ndarray, first_cluster: int, tails: np.ndarray) -> Parts:
        copies = self._copies
        groups = self.groups if copies is None else self.groups[copies]
        resolution = self.rows.coords.resolution
        step = max(1, SOLVE_BATCH // len(groups))
        for start in range(0, len(distances), step):
            part = slice(start, start + step)
            squared = distances[part] if copies is None else distances[part].take(copies, axis=1)
            cluster, own = first_cluster + start, tails[part]
            yield self.family.take_extremes(squared, groups, cluster, resolution, own), own

    def _weighted_extremes(
        self, distances: np.ndarray, first_cluster: int, tails: np.ndarray
    ) -> Parts:
        weights = self.rows.weights
        assert weights is not None
        masses = self.rows.masses(self.groups, self.n_clusters)
        total = masses.sum()
        resolution = self.rows.coords.resolution
        for index, squared in enumerate(distances):
            cluster, own = first_cluster + index, tails[index : index + 1]
            n_outsiders = round(total - masses[cluster])
            outsiders = Outsiders(self.groups, cluster, weights, n_outsiders, round(total))
            yield self.family.take_weighted_extremes(squared, outsiders, resolution, own), own
