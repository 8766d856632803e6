"""A fitted model, applied to rows."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils import assert_all_finite

from evtkmeans._core.distributions import Distribution
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.rows import Rows, rows_in
from evtkmeans._data.threads import Threads, even_slices, threads_for
from evtkmeans._data.weights import part_of
from evtkmeans._kernels import assignment, rounding
from evtkmeans._kernels.distances import TILE, find_nearest

BATCH_VALUES = 1 << 21  # Fewer cost more in Python, and more fall out of the cache.
ROW_VALUES = 48  # What a row takes besides its features, while it is evaluated.
# With fewer features, a second assignment costs more than sums in float64 do.
LEAST_WIDTH_FOR_TWO_PASSES = 100

# The rows' squared distances and nearest centres, if those are known.
Measured = tuple[np.ndarray, np.ndarray] | None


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
        self, rows: Rows, centres: np.ndarray, tails: np.ndarray, measured: Measured = None
    ) -> np.ndarray:
        """Return the rows' labels."""
        labels = np.empty(rows.n_rows, np.int32)
        label = self.labeller(tails, rows.coords)
        distances, groups = measured or (None, np.empty(rows.n_rows, np.int32))
        if distances is None:
            rows.scan(centres, lambda at, chunk: label(chunk, 0, groups[at], labels[at]), groups)
        else:
            threads = rows.threads.for_work(distances.size)
            rows.share_out(lambda at: label(distances, at.start, groups[at], labels[at]), threads)
        return labels

    def predict(
        self, rows: Rows, centres: np.ndarray, tails: np.ndarray, measured: Measured = None
    ) -> np.ndarray:
        """Return the labels that sums in float64 give, as for any answer to the caller.

        Wide rows in float32 are first labelled by sums in float32. A label stands if it still wins
        under the worst rounding error, and that error could move no centre into or out of reach.
        The other rows are summed again.
        """
        exact = rows.in_float64()
        if exact is rows:
            return self.assign(rows, centres, tails, measured)
        if rows.n_features < LEAST_WIDTH_FOR_TWO_PASSES:
            return self.assign(exact, centres, tails)
        labels, at_worst, groups = (np.empty(rows.n_rows, np.int32) for _ in range(3))
        label = self.labeller(tails, rows.coords)
        centre_norms, squared_reach = np.vecdot(centres, centres), self.squared_reach(rows.coords)
        is_at_reach = np.zeros(rows.n_rows, bool)

        def label_twice(span: slice, chunk: np.ndarray) -> None:
            label(chunk, 0, groups[span], labels[span])
            rounding.handicap(
                chunk,
                groups[span],
                labels[span],
                rows.norms[span],
                centre_norms,
                rows.n_features,
                squared_reach,
                is_at_reach[span],
            )
            find_nearest(chunk, 0, rows.coords.resolution, np.empty_like(chunk[0]), groups[span])
            label(chunk, 0, groups[span], at_worst[span])

        rows.scan(centres, label_twice, groups)
        doubtful = np.flatnonzero((labels != at_worst) | is_at_reach)
        size = max(1, BATCH_VALUES // rows.n_features)
        for start in range(0, len(doubtful), size):
            part = doubtful[start : start + size]
            labels[part] = self.assign(rows.subset(part).in_float64(), centres, tails)
        return labels

    def outcome(self, rows: Rows, centres: np.ndarray, tails: np.ndarray, labels: Any) -> Outcome:
        """Return the sums by which an assignment is judged."""
        squared = rows.residuals(centres, labels)
        objective = -rows.sum(self.own_probabilities(squared, labels, tails, rows.coords))
        return Outcome(labels, rows.masses(labels, len(centres)), rows.sum(squared), objective)

    def own_probabilities(
        self, squared: np.ndarray, labels: np.ndarray, tails: np.ndarray, coords: Coordinates
    ) -> np.ndarray:
        """Return each row's covering probability, from its squared distance to its own centre."""
        levels = np.empty(len(labels))
        assignment.own_levels(squared, labels, self.terms(tails, coords).exact, levels)
        return self.family.probability(levels)

    def terms(self, tails: np.ndarray, coords: Coordinates) -> assignment.Terms:
        return assignment.prepared(tails, self.family.has_threshold, coords.resolution)

    def labeller(self, tails: np.ndarray, coords: Coordinates) -> Callable[..., None]:
        """Return `label(distances, column, groups, labels)`, which fills `labels`."""
        settings = self.terms(tails, coords), self.ties == "nearest", self.squared_reach(coords)
        return partial(assignment.assign, *settings)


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

    def evaluate(self, X: Matrix, weights: Weights = None) -> Outcome:
        """Assign the rows, and return the sums by which that is judged. It refuses NaN.

        It takes a batch at a time, which stays in the cache, so that memory is read only once.
        """
        n_rows, n_features = X.shape
        size = max(BATCH_VALUES // (X.size // n_rows + ROW_VALUES), TILE)
        if sparse.issparse(X):  # Each batch turns the centres, which are dense, anew.
            size = max(size, n_features)
        # An even number of equal batches keeps two threads equally busy.
        count = 1 if n_rows <= size else 2 * math.ceil(n_rows / size / 2)
        batches = even_slices(n_rows, count)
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
        centres, tails = self.inside(rows.coords)
        return self.rule.outcome(rows, centres, tails, self.rule.predict(rows, centres, tails))

    def labels(self, X: Matrix) -> np.ndarray:
        """Return each row's cluster."""
        with open_rows(X, self.coords, len(self.centres)) as rows:
            return self.rule.predict(rows, *self.inside(rows.coords))

    def best_probabilities(self, X: Matrix) -> np.ndarray:
        """Return each row's largest covering probability."""
        labels, groups = np.empty((2, X.shape[0]), np.int32)
        squared = np.empty(X.shape[0])

        def keep_own(span: slice, chunk: np.ndarray) -> None:
            label(chunk, 0, groups[span], labels[span])
            squared[span] = chunk[labels[span], np.arange(chunk.shape[1])]

        with open_rows(X, self.coords, len(self.centres)) as rows:
            centres, tails = self.inside(rows.coords)
            label = self.rule.labeller(tails, rows.coords)
            rows.in_float64().scan(centres, keep_own, groups)
        found = self.rule.own_probabilities(squared, labels, tails, rows.coords)
        return found.astype(X.dtype, copy=False)

    def probabilities(self, X: Matrix) -> np.ndarray:
        """Return the covering probabilities, rows by clusters."""
        family = self.rule.family
        exact = self.rule.terms(self.coords.enter_tails(self.tails), self.coords).exact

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
