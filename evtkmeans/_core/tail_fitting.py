"""Fit every cluster's tail to rows that are in memory."""

from time import perf_counter

import numpy as np

from evtkmeans._core.distributions import Distribution, Outsiders
from evtkmeans._data.rows import Rows
from evtkmeans._data.weights import copies_of

# Past this, the distances are held for a batch of clusters at a time and computed three times.
WORK_SPACE_BYTES = 1 << 30
# The extremes of this many distances are fitted while they are still in the cache.
SOLVE_BATCH = 1 << 18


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
        """Return each centre's tail, NaN where none can be fitted."""
        if self.holds_all:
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
        fit = self._fit_weighted if is_weighted else self._fit_unweighted

        def fit_share(first: int, last: int) -> float:
            return fit(distances[first:last], first_cluster + first, tails[first:last])

        work = distances.size + self.family.solver_work(distances.size)
        seconds = self.rows.threads.for_work(work).split(fit_share, len(distances))
        self.mle_seconds += sum(seconds) / len(seconds)

    def _fit_unweighted(
        self, distances: np.ndarray, first_cluster: int, tails: np.ndarray
    ) -> float:
        """Refit some clusters' tails, and return the seconds that the solver took."""
        copies = self._copies
        groups = self.groups if copies is None else self.groups[copies]
        resolution = self.rows.coords.resolution
        step = max(1, SOLVE_BATCH // len(groups))
        seconds = 0.0
        for start in range(0, len(distances), step):
            part = slice(start, start + step)
            squared = distances[part] if copies is None else distances[part].take(copies, axis=1)
            cluster = first_cluster + start
            taken = self.family.take_extremes(squared, groups, cluster, resolution, tails[part])
            began = perf_counter()
            self.family.solve(taken, tails[part])
            seconds += perf_counter() - began
        return seconds

    def _fit_weighted(self, distances: np.ndarray, first_cluster: int, tails: np.ndarray) -> float:
        """Refit some clusters' tails, and return the seconds that it took."""
        weights = self.rows.weights
        assert weights is not None
        masses = self.rows.masses(self.groups, self.n_clusters)
        total = masses.sum()
        began = perf_counter()
        for index, tail in enumerate(tails):
            cluster = first_cluster + index
            n_outsiders = round(total - masses[cluster])
            outsiders = Outsiders(self.groups, cluster, weights, n_outsiders, round(total))
            self.family.fit_weighted(distances[index], outsiders, self.rows.coords.resolution, tail)
        return perf_counter() - began
