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
        self.rows, self.family, self.mle_seconds = rows, family, 0.0
        affordable = max(1, WORK_SPACE_BYTES // (rows.n_rows * rows.dtype.itemsize))
        self.distances = np.empty((min(n_clusters, affordable), rows.n_rows), rows.dtype)
        self.groups = np.empty(rows.n_rows, np.int32)
        self.holds_all = affordable >= n_clusters
        self._measured_from = np.full((n_clusters, rows.n_features), np.nan)
        # Only blocks need a row of weight 3 to be three rows.
        self._copies = (
            None if rows.weights is None or family.has_threshold else copies_of(rows.weights)
        )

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
        copies, resolution = self._copies, self.rows.coords.resolution
        groups = self.groups if copies is None else self.groups[copies]
        step = max(1, SOLVE_BATCH // len(groups))

        def fit_listed(first: int, last: int) -> float:
            seconds = 0.0
            for start in range(first, last, step):
                part = slice(start, min(start + step, last))
                own = distances[part] if copies is None else distances[part].take(copies, axis=1)
                cluster = first_cluster + start
                taken = self.family.take_extremes(own, groups, cluster, resolution, tails[part])
                began = perf_counter()
                self.family.solve(*taken, tails[part])
                seconds += perf_counter() - began
            return seconds

        def fit_weighted(first: int, last: int) -> float:
            assert weights is not None
            began, total = perf_counter(), masses.sum()
            for j, cluster in enumerate(range(first_cluster + first, first_cluster + last), first):
                own = groups, cluster, weights, total - masses[cluster], round(total), resolution
                self.family.fit_weighted(distances[j], Outsiders(*own), tails[j])
            return perf_counter() - began

        if is_weighted := (weights := self.rows.weights) is not None and copies is None:
            masses = self.rows.masses(groups, len(self._measured_from))
        task = fit_weighted if is_weighted else fit_listed
        work = distances.size + self.family.solver_work(distances.size)
        shares = self.rows.threads.for_work(work).split(task, len(distances))
        self.mle_seconds += sum(shares) / len(shares)
