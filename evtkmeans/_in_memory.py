"""The passes of the iteration over rows that are in memory."""

from time import perf_counter

import numpy as np

from evtkmeans._iteration import Totals, total_variance, unfitted
from evtkmeans._kernels import sums
from evtkmeans._model import Assignment, Model, Outcome, Rule
from evtkmeans._rows import Rows

# Past this, the distances are held for a batch of clusters at a time and computed three times.
WORK_SPACE_BYTES = 1 << 30
# The extremes of this many distances are fitted while they are still in the cache.
SOLVE_BATCH = 1 << 18


class InMemory:
    """Implements `_iteration.Data`."""

    def __init__(self, rows: Rows, rule: Rule, n_clusters: int, fit_no_tails: bool = False) -> None:
        self.rows, self.rule, self.frame = rows, rule, rows.frame
        self.n_features = rows.n_features
        self.variance = total_variance(*rows.moments(), rows.n_rows)
        self.mle_seconds = 0.0
        self._fit_no_tails = fit_no_tails
        affordable = max(1, WORK_SPACE_BYTES // (rows.n_rows * rows.dtype.itemsize))
        self._space = np.empty((min(n_clusters, affordable), rows.n_rows), rows.dtype)
        self._holds_all = affordable >= n_clusters and not fit_no_tails
        self._groups = np.empty(rows.n_rows, np.int32)
        self._labels = np.full(rows.n_rows, sums.NO_CLUSTER, np.int32)
        self._sums = np.zeros((n_clusters, rows.n_features))
        self._counts = np.zeros(n_clusters, np.int64)

    def fit_tails(self, centres: np.ndarray, start: np.ndarray) -> np.ndarray:
        if self._fit_no_tails:
            return unfitted(len(centres))
        if self._holds_all:
            self.rows.measure(centres, self._space, self._groups)
        else:
            self.rows.scan(centres, groups=self._groups)
        tails = start.copy()
        for first in range(0, len(centres), len(self._space)):
            batch = slice(first, first + len(self._space))
            distances = self._space[: len(tails[batch])]
            if not self._holds_all:
                self.rows.measure(centres[batch], distances)
            self._fit_batch(distances, first, tails[batch])
        return tails

    def _fit_batch(self, distances: np.ndarray, first_cluster: int, tails: np.ndarray) -> None:
        law, step = self.rule.law, max(1, SOLVE_BATCH // self.rows.n_rows)

        def fit_share(first: int, last: int) -> float:
            seconds = 0.0
            for start in range(first, last, step):
                part = slice(start, min(start + step, last))
                taken = law.take_extremes(
                    distances[part],
                    self._groups,
                    first_cluster + start,
                    self.frame.resolution,
                    tails[part],
                )
                began = perf_counter()
                law.solve(*taken, tails[part])
                seconds += perf_counter() - began
            return seconds

        shares = self.rows.threads.for_work(distances.size).split(fit_share, len(distances))
        self.mle_seconds += sum(shares) / len(shares)

    def assign(self, centres: np.ndarray, tails: np.ndarray) -> Totals:
        self._relabel(self.rows, centres, tails)
        return Totals(self._sums, self._counts, int(sums.fingerprint(self._labels, 0)))

    def farthest(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        return farthest_rows(self.rows, centres, self._labels, count)

    def finish(self, model: Model) -> Outcome:
        centres, tails = model.inside(self.frame)
        assigned = self._relabel(self.rows.steady(), centres, tails)
        return self.rule.appraise(self.rows, centres, assigned)

    def _relabel(self, rows: Rows, centres: np.ndarray, tails: np.ndarray) -> Assignment:
        """Assign the rows, and bring the totals up to date."""
        held = self._space if self._holds_all and rows is self.rows else None
        assigned = self.rule.assign(rows, centres, tails, held)
        self.rows.move(self._labels, assigned.labels, self._sums, self._counts)
        self._labels = assigned.labels
        return assigned


def farthest_rows(
    rows: Rows, centres: np.ndarray, labels: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows farthest from their own centres, farthest first, with squared distances."""
    squared = rows.residuals(centres, labels)
    # Rounded, so that of equally far rows the first is taken, in whatever unit they are.
    grades = np.rint(squared / (squared.max() or 1.0) / rows.frame.resolution)
    cut = np.partition(grades, -min(count, len(grades)))[-min(count, len(grades))]
    candidates = np.flatnonzero(grades >= cut)
    chosen = candidates[np.argsort(-grades[candidates], kind="stable")[:count]]
    return rows.take(chosen), squared[chosen]
