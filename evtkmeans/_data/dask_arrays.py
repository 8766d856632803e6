"""Map and reduce over the row chunks of a Dask array."""

from collections.abc import Callable
from typing import Any, TypeVar

import dask
import dask.array as da
import numpy as np
from sklearn.utils import check_array

from evtkmeans._data.validation import check_unmasked

T = TypeVar("T")

FAN_IN = 8


def in_row_chunks(X: Any) -> da.Array:
    """Return an array or a DataFrame as floats, in chunks of whole rows whose sizes are known."""
    if hasattr(X, "columns"):
        for name, dtype in X.dtypes.items():
            if dtype.kind not in "biuf":
                raise ValueError(f"The column {name!r} must hold numbers, but is {dtype}.")
        X = X.astype(np.float32 if (X.dtypes == np.float32).all() else np.float64)
    X = X.to_dask_array(lengths=True) if hasattr(X, "to_dask_array") else X
    if X.ndim != 2:
        raise ValueError(f"Expected a 2D array, got a Dask array of {X.ndim} dimensions.")
    if not isinstance(X._meta, np.ndarray):
        raise ValueError("The chunks of a Dask array must be dense NumPy arrays.")
    if X.dtype.kind not in "biuf":
        raise ValueError(f"A Dask array must hold real numbers, got the dtype {X.dtype}.")
    if np.isnan(X.shape).any():
        X = X.copy().compute_chunk_sizes()
    X = X.rechunk({1: -1}) if X.numblocks[1] > 1 else X
    return X if X.dtype == np.float32 else X.astype(np.float64)


def checked(chunk: np.ndarray) -> np.ndarray:
    """Refuse NaN, infinity and masked values, as the estimators do in memory."""
    check_unmasked("X", chunk)
    return check_array(chunk, ensure_min_samples=0, input_name="X")


def reduce_rows(
    X: da.Array, summarise: Callable[[np.ndarray, int], T], merge: Callable[[list[T]], T]
) -> T:
    """Summarise each chunk, given its first row's index, and merge on the workers, in a tree."""
    chunks = X.to_delayed(optimize_graph=False).ravel()
    starts = np.cumsum((0, *X.chunks[0]))
    # As a task of its own, the function and all that it holds enter the graph once.
    shared = dask.delayed(summarise, traverse=False)
    level = [
        dask.delayed(_call)(shared, chunk, int(start))
        for chunk, start, size in zip(chunks, starts, X.chunks[0], strict=False)
        if size
    ]
    while len(level) > 1:
        level = [dask.delayed(merge)(level[i : i + FAN_IN]) for i in range(0, len(level), FAN_IN)]
    return level[0].compute(optimize_graph=False)


def take_rows(X: da.Array, wanted: np.ndarray) -> np.ndarray:
    """Gather the rows with these ascending indices, and check all rows on the way."""

    def pick(chunk: np.ndarray, first_row: int) -> np.ndarray:
        inside = (wanted >= first_row) & (wanted < first_row + len(chunk))
        return checked(chunk)[wanted[inside] - first_row]

    return reduce_rows(X, pick, np.concatenate)


def _call(function: Callable[..., T], *arguments: Any) -> T:
    return function(*arguments)


def map_rows(method: Callable[[T, Any], np.ndarray], model: T, X: da.Array) -> da.Array:
    """Apply one of the model's methods to each chunk, lazily."""

    def on_chunk(chunk: np.ndarray) -> np.ndarray:
        return method(model, checked(chunk))

    empty = on_chunk(np.empty((0, X.shape[1]), X.dtype))
    if empty.ndim == 1:
        return X.map_blocks(on_chunk, drop_axis=1, meta=empty)
    return X.map_blocks(on_chunk, chunks=(X.chunks[0], empty.shape[1:]), meta=empty)
