"""Prepare the sample from which a fit learns, so that its gaps are real ones."""

import math
from collections.abc import Callable

import numpy as np

from evtkmeans._covering.tuning import JUMP, LEAST_LEVELS, LEAST_ORIGINALS, LEAST_PEAK, PROBES
from evtkmeans._data.copies import distinct_rows
from evtkmeans._data.rows import Rows

_BATCH = 64  # Rows whose distances from all the others are held at once.


def originals(rows: Rows, k: int, rng: np.random.RandomState) -> tuple[Rows, np.ndarray]:
    """Return one row for each set of copies or near-copies, and which of those each row has.

    Rounded columns are jittered, which makes all rows differ. At least `k` rows are kept, if so
    many differ.
    """
    copies = distinct_rows(rows.X)
    distinct = _first_of_each(rows, copies)
    if distinct.n_rows <= LEAST_LEVELS:
        return distinct, copies
    nearest = _probed_distances(distinct)
    steps = _rounding_steps(rows.X, float(np.median(nearest[:, 0])))
    if steps.any():
        X = rows.X + steps * rng.uniform(-0.5, 0.5, rows.X.shape)
        return type(rows)(X, rows.coords, rows.threads, None), np.arange(rows.n_rows)
    tolerance = _copy_tolerance(nearest)
    if tolerance > 0:
        near_copies = _near_copies(distinct, tolerance)
        if near_copies.max() + 1 >= k:
            return _first_of_each(distinct, near_copies), near_copies[copies]
    return distinct, copies


def visit_distances(rows: Rows, of: np.ndarray, visit: Callable[[slice, np.ndarray], None]) -> None:
    """Show `visit` the squared distances from the rows `of` to all, a part of `of` at a time."""

    def visit_share(first: int, last: int) -> None:
        space = np.empty((_BATCH, rows.n_rows))
        for start in range(first * _BATCH, last * _BATCH, _BATCH):
            part = slice(start, start + _BATCH)
            distances = space[: len(of[part])]
            measure = rows.distance_function(rows.take(of[part]))
            measure(slice(0, rows.n_rows), distances, 0)
            visit(part, distances)

    rows.threads.split(visit_share, math.ceil(len(of) / _BATCH))


def _first_of_each(rows: Rows, copies: np.ndarray) -> Rows:
    firsts = np.unique(copies, return_index=True)[1]
    return rows if len(firsts) == rows.n_rows else rows.subset(firsts)


def _probed_distances(rows: Rows) -> np.ndarray:
    """Return some rows' distances from their nearest others, in ascending order."""
    probes = np.linspace(0, rows.n_rows - 1, min(PROBES, rows.n_rows)).astype(int)
    count = max(1, rows.n_rows // LEAST_ORIGINALS)
    nearest = np.empty((len(probes), count))

    def keep(part: slice, squared: np.ndarray) -> None:
        squared.partition(count, axis=1)
        nearest[part] = np.sort(squared[:, : count + 1], axis=1)[:, 1:]

    visit_distances(rows, probes, keep)
    # Dot products cannot resolve less than this.
    return np.sqrt(np.maximum(nearest, rows.coords.resolution * np.median(rows.norms)))


def _copy_tolerance(nearest: np.ndarray) -> float:
    """Return a distance within the gap that sets near-copies off, or 0 if few rows have one."""
    before, after = nearest[:, :-1], nearest[:, 1:]
    is_gap = after > JUMP * before
    # On a line, one row in so many has such a gap by chance.
    if is_gap.any(axis=1).mean() <= 2 / JUMP:
        return 0.0
    return float(np.median(np.sqrt(before[is_gap] * after[is_gap])))


def _near_copies(rows: Rows, tolerance: float) -> np.ndarray:
    """Give each row the number of the first that lies within `tolerance`, counting from 0."""
    firsts = np.empty(rows.n_rows, np.int64)

    def keep(part: slice, squared: np.ndarray) -> None:
        limits = np.maximum(squared.min(axis=1), tolerance**2)  # A row is always near itself.
        firsts[part] = (squared <= limits[:, None]).argmax(axis=1)

    visit_distances(rows, np.arange(rows.n_rows), keep)
    return np.unique(firsts, return_inverse=True)[1]


def _rounding_steps(X: np.ndarray, neighbour_distance: float) -> np.ndarray:
    """Return each column's step, if it is even and so long that it would pass for a gap; or 0."""
    steps = np.zeros(X.shape[1])
    for column, values in enumerate(X.T):
        if np.ptp(values) < neighbour_distance:
            continue
        levels, counts = np.unique(values, return_counts=True)
        if len(levels) < LEAST_LEVELS or counts.max() < LEAST_PEAK * counts.min():
            continue
        step = np.diff(levels).min()
        multiples = np.diff(levels) / step
        is_even = np.allclose(multiples, multiples.round(), atol=0.01, rtol=0.0)
        is_long = step >= neighbour_distance or np.isclose(step, neighbour_distance, atol=0.0)
        if is_even and is_long and np.median(multiples.round()) == 1:
            steps[column] = step
    return steps
