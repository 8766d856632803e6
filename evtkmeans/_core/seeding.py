"""Choose the rows from which the centres start."""

import math
from typing import Any

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix
from evtkmeans._data.rows import Rows
from evtkmeans._data.validation import SEEDINGS, check_choice, checked_centres, checked_init
from evtkmeans._data.weights import copies_of
from evtkmeans._kernels.selection import rows_at_places


def seed_rows(X: Matrix, n_clusters: int, seeding: str, rng: np.random.RandomState) -> np.ndarray:
    """Return the indices of the rows from which an estimator would start on `X`."""
    check_choice("The seeding", seeding, SEEDINGS)
    with open_rows(X, Coordinates.around(X), n_clusters) as rows:
        return seeds(rows, n_clusters, seeding, rng)


def starting_centres(X: Matrix, k: int, init: Any, rng: np.random.RandomState) -> np.ndarray:
    """Return the centres from which an estimator with this `init` would start on `X`."""
    with open_rows(X, Coordinates.around(X), k) as rows:
        return start_in(rows, X, k, init, rng) * rows.coords.unit + rows.coords.origin


def start_in(rows: Rows, X: Matrix, k: int, init: Any, rng: np.random.RandomState) -> np.ndarray:
    """Return starting centres in the coordinates of `rows`, which hold `X`."""
    init = checked_init(init, k, rows.n_features)
    if isinstance(init, str):
        return rows.take(seeds(rows, k, init, rng))
    if callable(init):
        init = checked_centres(init(X, k, random_state=rng), k, rows.n_features)
    return rows.coords.enter_centres(init)


def seeds(rows: Rows, k: int, seeding: str, rng: np.random.RandomState) -> np.ndarray:
    """Return the indices of `k` starting rows."""
    if seeding != "random":
        n_trials = 1 if seeding == "d2" else 2 + int(math.log(k))
        return _kmeans_plusplus(rows, k, n_trials, rng)
    if rows.weights is None:
        return rng.choice(rows.n_rows, k, replace=False)
    copies = copies_of(rows.weights)
    if copies is not None:
        return rng.choice(copies, k, replace=False)
    return rng.choice(rows.n_rows, k, replace=False, p=rows.weights / rows.weights.sum())


def _kmeans_plusplus(rows: Rows, k: int, n_trials: int, rng: np.random.RandomState) -> np.ndarray:
    """Draw candidates by their squared distances, and keep that which lowers their sum most.

    The draws, and the dtype of the sums, are scikit-learn's, so a seed gives `KMeans`' starts.
    """
    dtype = rows.X.dtype
    weights = np.ones(rows.n_rows, dtype) if rows.weights is None else rows.weights.astype(dtype)
    space = np.empty((n_trials, rows.n_rows), rows.dtype)
    least = np.full(rows.n_rows, np.inf, dtype)  # Each row's squared distance from the chosen.
    candidates = np.array([rng.choice(rows.n_rows, p=weights / weights.sum())])
    chosen = []
    while True:
        squared = space[: len(candidates)]
        _measure_at_most(rows, candidates, least, squared)
        potentials = squared.astype(dtype, copy=False) @ weights[:, None]
        best = potentials.argmin()
        chosen.append(candidates[best])
        if len(chosen) == k:
            return np.array(chosen)
        least[:] = squared[best]
        places = rng.uniform(size=n_trials) * potentials[best]
        masses = least if rows.weights is None else least * weights
        candidates = np.empty(n_trials, np.int64)
        rows_at_places(masses, places, np.argsort(places), candidates)


def _measure_at_most(
    rows: Rows, candidates: np.ndarray, least: np.ndarray, out: np.ndarray
) -> None:
    """Write each row's squared distance from each candidate, or its `least` if that is less."""
    measure = rows.distance_function(rows.take(candidates))

    def measure_share(span: slice) -> None:
        measure(span, out, span.start)
        np.minimum(out[:, span], least[span], out=out[:, span])

    rows.share_out(measure_share)
