"""The passes of the iteration over rows that are in memory."""

from functools import cached_property

import numpy as np

from evtkmeans._core.iteration import Totals, total_variance, unfitted
from evtkmeans._core.model import Measured, Model, Outcome, Rule
from evtkmeans._core.tail_fitting import TailFitter
from evtkmeans._data.rows import Rows
from evtkmeans._kernels import hashing, sums


class InMemory:
    """Implements `iteration.Passes`. The tails are fitted to `tail_rows`, if there are any."""

    def __init__(self, rows: Rows, rule: Rule, n_clusters: int, tail_rows: Rows | None) -> None:
        self.rows = rows
        self.rule = rule
        self.coords = rows.coords
        self.n_features = rows.n_features
        self.fitter = TailFitter(tail_rows, rule.family, n_clusters) if tail_rows else None
        self._labels = np.full(rows.n_rows, sums.NO_CLUSTER, np.int32)
        self._summed = self._labels  # The labels for which the sums and counts hold.
        self._sums = np.zeros((n_clusters, rows.n_features))
        self._counts = np.zeros(n_clusters, np.int64)

    def fit_tails(self, centres: np.ndarray, start: np.ndarray) -> np.ndarray:
        return self.fitter.fit(centres, start) if self.fitter else unfitted(len(centres))

    @cached_property
    def variance(self) -> float:
        return total_variance(*self.rows.moments())

    def labels(self, centres: np.ndarray, tails: np.ndarray) -> np.ndarray:
        """Do as `assign`, but return the labels, and leave the totals behind."""
        self._labels = self.rule.assign(self.rows, centres, tails, self._measured())
        return self._labels

    def assign(self, centres: np.ndarray, tails: np.ndarray) -> Totals:
        labels = self.labels(centres, tails)
        if self.rows.weights is None:
            self.rows.move(self._summed, labels, self._sums, self._counts)
        else:  # What a heavy row leaves behind in a sum could outweigh the light ones.
            self._sums, self._counts = self.rows.totals(labels, len(centres))
        self._summed = labels
        return Totals(self._sums, self._counts, int(hashing.fingerprint(labels, 0)))

    def farthest(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        return farthest_rows(self.rows, centres, self._labels, count)

    def finish(self, model: Model, as_predict: bool) -> Outcome:
        centres, tails = model.inside(self.coords)
        assign = self.rule.predict if as_predict else self.rule.assign
        labels = assign(self.rows, centres, tails, self._measured())
        return self.rule.outcome(self.rows, centres, tails, labels)

    def nearest_distances(self, centres: np.ndarray) -> np.ndarray:
        """Return each row's distance from the nearest of the centres that `fit_tails` last saw."""
        if measured := self._measured():
            return np.sqrt(measured[0].min(axis=0))
        return np.sqrt(self.rows.residuals(centres, self.rows.nearest(centres)))

    def _measured(self) -> Measured:
        """Return the rows' squared distances and groups, if fitting the tails has left those."""
        fitter = self.fitter
        if fitter and fitter.holds_all and fitter.rows is self.rows:
            return fitter.distances, fitter.groups
        return None


def farthest_rows(
    rows: Rows, centres: np.ndarray, labels: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows farthest from their own centres, farthest first, with squared distances."""
    squared = rows.residuals(centres, labels)
    if rows.weights is not None:
        squared[rows.weights == 0] = 0.0
    # Rounded, so that of equally far rows the first is taken, in whatever unit they are.
    grades = np.rint(squared / (squared.max() or 1.0) / rows.coords.resolution)
    n_taken = min(count, len(grades))
    candidates = np.flatnonzero(grades >= np.partition(grades, -n_taken)[-n_taken])
    chosen = candidates[np.argsort(-grades[candidates], kind="stable")[:count]]
    if rows.weights is not None:  # As if the rows were repeated.
        chosen = np.repeat(chosen, np.clip(rows.weights[chosen], 1, count).astype(int))[:count]
    return rows.take(chosen), squared[chosen]
