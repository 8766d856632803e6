"""Order statistics by selection. The loops avoid branches that the data make unpredictable."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evtkmeans._kernels.compiler import inlined, kernel

_WORD = 64


@kernel
def _partition(values: np.ndarray, pivot: float, or_equal: bool) -> int:
    """Move the values below the pivot to the front, and return their number."""
    front = np.uint64(0)
    for i in range(values.size):
        value = values[i]
        values[i] = values[front]
        values[front] = value
        front += np.uint64(value <= pivot if or_equal else value < pivot)
    return np.intp(front)  # type: ignore[return-value]


@kernel
def select(values: np.ndarray, rank: int) -> float:
    """Return the value that sorting would put at `rank`, and reorder `values`."""
    while True:
        size = values.size
        a, b, c = values[size // 4], values[size // 2], values[3 * size // 4]
        pivot = max(min(a, b), min(max(a, b), c))
        below = _partition(values, pivot, size < 0)
        if below == 0:  # The pivot is the least value: split off its copies, or nothing shrinks.
            below = _partition(values, pivot, size > 0)
            if rank < below:
                return pivot
        if rank < below:
            values = values[:below]
        else:
            values, rank = values[below:], rank - below


@inlined
def _copy_marked(
    values: np.ndarray, start: int, marks: np.uint64, out: np.ndarray, count: np.uint64
) -> np.uint64:
    """Append to `out` the values from `start` on whose bits are set, and return its new length."""
    while marks:
        out[count] = values[np.uint64(start) + trailing_zeros(marks)]
        count += np.uint64(1)
        marks &= marks - np.uint64(1)
    return count


@kernel
def keep_between(values: np.ndarray, low: float, high: float, out: np.ndarray) -> np.ndarray:
    """Return the values in [low, high], in order, as the front of `out`."""
    count = np.uint64(0)
    for start in range(0, values.size, _WORD):
        marks = np.uint64(0)
        for bit in range(min(_WORD, values.size - start)):
            value = values[np.uint64(start + bit)]
            marks |= np.uint64((value >= low) & (value <= high)) << np.uint64(bit)
        count = _copy_marked(values, start, marks, out, count)
    return out[: np.intp(count)]


@kernel
def keep_outsiders(
    distances: np.ndarray, groups: np.ndarray, cluster: int, high: float, out: np.ndarray
) -> np.ndarray:
    """Return the distances up to `high` of the rows outside the cluster's group, likewise."""
    count = np.uint64(0)
    for start in range(0, distances.size, _WORD):
        marks = np.uint64(0)
        for bit in range(min(_WORD, distances.size - start)):
            i = np.uint64(start + bit)
            marks |= np.uint64((distances[i] <= high) & (groups[i] != cluster)) << np.uint64(bit)
        count = _copy_marked(distances, start, marks, out, count)
    return out[: np.intp(count)]
