"""A fitted model, applied to rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils import assert_all_finite, gen_batches

from evtkmeans._core.distributions import Distribution
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.rows import Rows, rows_in
from evtkmeans._data.threads import Threads, threads_for
from evtkmeans._data.weights import part_of
from evtkmeans._kernels import assignment
from evtkmeans._kernels.distances import TILE

BATCH_VALUES = 1 << 21  # Fewer cost more in Python, and more fall out of the cache.


class Assignment(NamedTuple):
    """Each row's cluster and, if asked for, the level at which that cluster covers it."""

    labels: np.ndarray
    levels: np.ndarray


class Outcome(NamedTuple):
    """The last assignment, in the data's coordinates."""

    labels: Any
    counts: np.ndarray
    inertia: float
    objective: float


@dataclass(frozen=True)
class Rule:
    """How a row picks its cluster."""

    family: Distribution
    ties: str
    reach: float | None = None

    def squared_reach(self, coords: Coordinates) -> float:
        """Return the most that a row's squared distance may be, over that to its nearest centre."""
        return np.inf if self.reach is None else float(self.reach) ** 2 * (1.0 + coords.resolution)

    def assign(
        self,
        rows: Rows,
        centres: np.ndarray,
        tails: np.ndarray,
        measured: tuple[np.ndarray, np.ndarray] | None = None,
        with_levels: bool = False,
    ) -> Assignment:
        """Assign all rows. `measured` are their squared distances and nearest centres, if known."""
        labels = np.empty(rows.n_rows, np.int32)
        levels = np.empty(rows.n_rows if with_levels else 0)
        terms = assignment.prepared(tails, self.family.has_threshold, rows.coords.resolution)
        nearest_wins = self.ties == "nearest"
        reach = self.squared_reach(rows.coords)
        distances, groups = measured or (None, np.empty(rows.n_rows, np.int32))

        def assign(span: slice, source: np.ndarray, column: int = 0) -> None:
            assignment.assign(
                source, column, groups[span], terms, nearest_wins, reach, labels[span], levels[span]
            )

        if distances is None:
            rows.scan(centres, assign, groups)
        else:
            threads = rows.threads.for_work(distances.size)
            rows.share_out(lambda span: assign(span, distances, span.start), threads)
        return Assignment(labels, levels)

    def evaluate(
        self,
        rows: Rows,
        centres: np.ndarray,
        tails: np.ndarray,
        measured: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> Outcome:
        """Assign the rows, and return the sums by which that is judged."""
        labels, levels = self.assign(rows, centres, tails, measured, with_levels=True)
        inertia = rows.sum(rows.residuals(centres, labels))
        objective = -rows.sum(self.family.probability(levels))
        return Outcome(labels, rows.masses(labels, len(centres)), inertia, objective)


def work_of(X: Matrix, n_clusters: int) -> int:
    """Return what measuring `X` from the centres costs, in distances of a few features."""
    return X.shape[0] * (n_clusters + 2) * (1 + X.shape[1] // 16)


@contextmanager
def open_rows(
    X: Matrix, coords: Coordinates, n_clusters: int, weights: Weights = None, more_work: int = 0
) -> Iterator[Rows]:
    """Yield the rows of `X`, with the threads that measuring them, and any more work, merits."""
    with threads_for(work_of(X, n_clusters) + more_work) as threads:
        yield rows_in(coords, X, threads, weights)


@dataclass(frozen=True)
class Model:
    """Centres and tails in the caller's coordinates, and what it takes to apply them."""

    centres: np.ndarray
    tails: np.ndarray
    rule: Rule
    coords: Coordinates

    def inside(self, coords: Coordinates) -> tuple[np.ndarray, np.ndarray]:
        """Return the centres and the tails in `coords`."""
        return coords.enter_centres(self.centres), coords.enter_tails(self.tails)

    def assign(self, X: Matrix, with_levels: bool = False) -> Assignment:
        """Return each row's cluster, and its level if asked."""
        with open_rows(X, self.coords, len(self.centres)) as rows:
            centres, tails = self.inside(rows.coords)
            return self.rule.assign(rows.in_float64(), centres, tails, with_levels=with_levels)

    def evaluate(self, X: Matrix, weights: Weights = None) -> Outcome:
        """Assign the rows, and return the sums by which that is judged. It refuses NaN.

        It takes a batch at a time, which stays in the cache, so that memory is read only once.
        """
        n_rows, n_features = X.shape
        size = max(BATCH_VALUES // (X.size // n_rows + 16), TILE)
        if sparse.issparse(X):  # Each batch turns the centres, which are dense, anew.
            size = max(size, n_features)
        batches = list(gen_batches(n_rows, size))
        with threads_for(work_of(X, len(self.centres))) as threads:
            within_batch = threads if len(batches) == 1 else threads.for_work(0)
            evaluate = partial(self._evaluate_batch, X, weights, within_batch)
            outcomes = threads.map(evaluate, batches)
        labels, counts, inertias, objectives = zip(*outcomes, strict=True)
        return Outcome(
            np.concatenate(labels), np.sum(counts, axis=0), sum(inertias), sum(objectives)
        )

    def _evaluate_batch(
        self, X: Matrix, weights: Weights, threads: Threads, batch: slice
    ) -> Outcome:
        try:
            rows = rows_in(self.coords, X[batch], threads, part_of(weights, batch))
        except ValueError:
            assert_all_finite(X[batch], input_name="X")  # If that is the cause, it says so better.
            raise
        return self.rule.evaluate(rows.in_float64(), *self.inside(rows.coords))

    def labels(self, X: Matrix) -> np.ndarray:
        """Return each row's cluster."""
        return self.assign(X).labels

    def best_probabilities(self, X: Matrix) -> np.ndarray:
        """Return each row's largest covering probability."""
        levels = self.assign(X, with_levels=True).levels
        return self.rule.family.probability(levels).astype(X.dtype, copy=False)

    def probabilities(self, X: Matrix) -> np.ndarray:
        """Return the covering probabilities, rows by clusters."""
        family = self.rule.family
        tails = self.coords.enter_tails(self.tails)
        exact = assignment.prepared(tails, family.has_threshold, self.coords.resolution).exact

        def of_squared(chunk: np.ndarray) -> np.ndarray:
            levels = np.empty(chunk.shape)
            assignment.fill_levels(chunk, exact, levels)
            if self.rule.reach is not None:
                nearest = chunk.min(axis=0).astype(np.float64)
                levels[chunk > nearest * self.rule.squared_reach(self.coords)] = -np.inf
            return family.probability(levels)

        return self._map(X, of_squared)

    def distances(self, X: Matrix) -> np.ndarray:
        """Return the Euclidean distances, rows by clusters."""
        return self._map(X, lambda chunk: np.sqrt(chunk) * self.coords.unit)

    def _map(self, X: Matrix, of_squared: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        out = np.empty((X.shape[0], len(self.centres)), X.dtype)

        def fill(span: slice, chunk: np.ndarray) -> None:
            out[span] = of_squared(chunk).T

        with open_rows(X, self.coords, len(self.centres)) as rows:
            rows.in_float64().scan(rows.coords.enter_centres(self.centres), fill)
        return out
