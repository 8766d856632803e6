"""Choose a sample of the rows, and bring it into memory."""

from typing import Any

import numpy as np

from evtkmeans._checks import is_lazy
from evtkmeans._frame import Weights
from evtkmeans._weights import rows_at, total_of


def spread_sample(weights: Weights, n_rows: int, most: int) -> np.ndarray:
    """Return a row from each of at most `most` equal stretches of the weight, always the same."""
    total = total_of(weights, n_rows)
    size = min(round(total), most)
    if weights is None and size == n_rows:
        return np.arange(n_rows)
    places = (np.arange(size) + np.random.default_rng(0).random(size)) * (total / size)
    return rows_at(places, None if weights is None else weights.cumsum())


def sample_indices(n_rows: int, size: int, stream: np.random.RandomState) -> np.ndarray:
    """Return the indices of at most `size` random rows, in order."""
    rng = np.random.default_rng(stream.randint(2**31 - 1))
    return np.sort(rng.choice(n_rows, min(n_rows, size), replace=False))


def gathered(X: Any, wanted: np.ndarray) -> Any:
    """Return the rows with these ascending indices, in memory."""
    if is_lazy(X):
        from evtkmeans._distributed.arrays import take_rows

        return take_rows(X, wanted)
    return X if np.array_equal(wanted, np.arange(X.shape[0])) else X[wanted]
