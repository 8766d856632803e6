"""Choose a sample of the rows, and bring it into memory."""

from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from evtkmeans._data.matrices import Weights, is_lazy
from evtkmeans._data.weights import checked_weights, rows_at, total_of


def random_generator(random_state: object) -> np.random.RandomState:
    """Do as scikit-learn's `check_random_state`, but draw only a seed from the global generator."""
    rng = check_random_state(random_state)
    return np.random.RandomState(rng.randint(2**31 - 1)) if random_state is None else rng


def spread_sample(weights: Weights, n_rows: int, most: int) -> np.ndarray:
    """Return a row from each of at most `most` equal stretches of the weight, always the same."""
    total = total_of(weights, n_rows)
    size = min(round(total), most)
    if weights is None and size == n_rows:
        return np.arange(n_rows)
    places = (np.arange(size) + np.random.default_rng(0).random(size)) * (total / size)
    return rows_at(places, None if weights is None else weights.cumsum())


def sample_indices(n_rows: int, size: int, rng: np.random.RandomState | int) -> np.ndarray:
    """Return the indices of at most `size` random rows, in order. `rng` may be a seed."""
    seed = rng.randint(2**31 - 1) if isinstance(rng, np.random.RandomState) else rng
    return np.sort(np.random.default_rng(seed).choice(n_rows, min(n_rows, size), replace=False))


def weighted_sample(
    weights: Weights, n_rows: int, size: int, rng: np.random.RandomState
) -> tuple[np.ndarray, Weights]:
    """Return `size` rows, in order, with weights that stand for all.

    This is priority sampling (Duffield, Lund and Thorup, 2007). A row is taken by its weight, and
    one so heavy that it is sure to be taken counts for more than the others. More than `size` rows
    must have a positive weight.
    """
    if weights is None:
        return sample_indices(n_rows, size, rng), None
    priorities = weights / (1.0 - rng.random_sample(n_rows))
    first_left_out, *taken = np.argpartition(priorities, -size - 1)[-size - 1 :]
    indices = np.sort(taken)
    sample_weights = np.maximum(weights[indices] / priorities[first_left_out], 1.0)
    return indices, checked_weights(sample_weights, size).counts


def gathered(X: Any, wanted: np.ndarray) -> Any:
    """Return the rows with these ascending indices, in memory."""
    if is_lazy(X):
        from evtkmeans._data.dask_arrays import take_rows

        return take_rows(X, wanted)
    is_all = len(wanted) == X.shape[0] and np.array_equal(wanted, np.arange(len(wanted)))
    return X if is_all else X[wanted]
