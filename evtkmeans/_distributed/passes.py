"""The passes of the iteration over a Dask array. Only summaries of a fixed size leave a worker.

No task keeps state, so Dask can run any of them again when a worker is lost.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import dask.array as da
import numpy as np

from evtkmeans._core.in_memory import farthest_rows
from evtkmeans._core.iteration import Totals, total_variance
from evtkmeans._core.model import Model, Outcome, Rule
from evtkmeans._core.tail_fitting import TailFitter
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.dask_arrays import map_rows, reduce_rows
from evtkmeans._data.matrices import Weights
from evtkmeans._data.rows import Rows, rows_in
from evtkmeans._data.threads import threads_for
from evtkmeans._data.weights import part_of
from evtkmeans._distributed import histograms
from evtkmeans._kernels.hashing import fingerprint

T = TypeVar("T")


class OnDask:
    """Implements `iteration.Passes`."""

    fitter: TailFitter | None = None  # If set, the distributions are fitted to its sample.

    def __init__(self, X: da.Array, weights: Weights, coords: Coordinates, rule: Rule) -> None:
        self.X, self.weights, self.coords, self.rule = X, weights, coords, rule
        total, squares, mass = self._reduce(lambda rows, _: rows.moments(), _add_fields)
        self.n_rows, self.n_features = round(mass), X.shape[1]
        self.variance = total_variance(total, squares, mass)

    def _reduce(self, summarise: Callable[[Rows, int], T], merge: Callable[[list[T]], T]) -> T:
        on_rows = functools.partial(_on_rows, summarise, self.coords, self.weights)
        return reduce_rows(self.X, on_rows, merge)

    def fit_tails(self, centres: np.ndarray, start: np.ndarray) -> np.ndarray:
        if self.fitter:
            return self.fitter.fit(centres, start)
        family = self.rule.family
        first_bins = histograms.first_coarse_bins(centres, self.variance)
        coarse = self._reduce(
            lambda rows, _: histograms.coarse_of(rows, centres, first_bins), histograms.merge_coarse
        )
        n_outsiders = [round(count) for count in coarse.counts.sum(axis=1)]
        depths = np.array([family.depth(count, self.n_rows) for count in n_outsiders])
        edges = histograms.fine_edges(coarse, first_bins, depths)
        fine = self._reduce(lambda rows, _: histograms.fine_of(rows, centres, edges), _add)
        return histograms.solve(
            family, fine, n_outsiders, self.n_rows, self.coords.resolution, start
        )

    def assign(self, centres: np.ndarray, tails: np.ndarray) -> Totals:
        rule = self.rule
        self._last_assignment = centres, tails

        def totals(rows: Rows, first_row: int) -> Totals:
            labels = rule.assign(rows, centres, tails)
            return Totals(*rows.totals(labels, len(centres)), int(fingerprint(labels, first_row)))

        return self._reduce(totals, _merge_totals)

    def farthest(self, centres: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        rule = self.rule  # The task must not hold `self`, and with it the whole array.
        last_centres, last_tails = self._last_assignment

        def find(rows: Rows, _: int) -> tuple[np.ndarray, np.ndarray]:
            return farthest_rows(rows, centres, rule.assign(rows, last_centres, last_tails), count)

        def merge(parts: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
            rows, squared = map(np.concatenate, zip(*parts, strict=True))
            chosen = np.argsort(-squared, kind="stable")[:count]
            return rows[chosen], squared[chosen]

        return self._reduce(find, merge)

    def finish(self, model: Model, as_predict: bool) -> Outcome:
        return evaluated(model, self.X, self.weights)


def evaluated(model: Model, X: da.Array, weights: Weights) -> Outcome:
    """Do as `Model.evaluate` in one pass, but leave the labels lazy."""
    centres, tails = model.inside(model.coords)

    def measure(rows: Rows, _: int) -> tuple[np.ndarray, float, float]:
        outcome = model.rule.outcome(rows, centres, tails, model.rule.predict(rows, centres, tails))
        return outcome.counts, outcome.inertia, outcome.objective

    sums = reduce_rows(X, functools.partial(_on_rows, measure, model.coords, weights), _add_fields)
    return Outcome(map_rows(Model.labels, model, X), *sums)


def _on_rows(
    summarise: Callable[[Rows, int], T],
    coords: Coordinates,
    weights: Weights,
    chunk: np.ndarray,
    first_row: int,
) -> T:
    chunk_weights = part_of(weights, slice(first_row, first_row + len(chunk)))
    with threads_for(0) as one_thread:  # Dask already runs a task on each core.
        return summarise(rows_in(coords, chunk, one_thread, chunk_weights), first_row)


def _add(parts: Any) -> Any:
    return functools.reduce(operator.add, parts)


def _add_fields(parts: list[Any]) -> Any:
    return tuple(map(_add, zip(*parts, strict=True)))


def _merge_totals(parts: list[Totals]) -> Totals:
    sums, counts, hashes = zip(*parts, strict=True)
    return Totals(_add(sums), _add(counts), functools.reduce(operator.xor, hashes))
