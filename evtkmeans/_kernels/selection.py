"""Order statistics by selection. The loops avoid branches that the data make unpredictable."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evtkmeans._kernels.compiler import helper, kernel
from evtkmeans._kernels.vectors import WORD, bits_between

# These are no literals, because Numba would compile a kernel again for each literal that it gets.
NONE = np.int64(-1)
_STRICTLY = np.False_
_OR_EQUAL = np.True_


@helper
def _partition(values: np.ndarray, pivot: float, or_equal: bool) -> int:
    """Move the values below the pivot to the front, and return their number."""
    front = np.uint64(0)
    for i in range(values.size):
        value = values[i]
        values[i] = values[front]
        values[front] = value
        front += np.uint64(value <= pivot if or_equal else value < pivot)
    return np.intp(front)  # type: ignore[return-value]


@helper
def select(values: np.ndarray, rank: int) -> float:
    """Return the value that sorting would put at `rank`, and reorder `values`."""
    while True:
        size = values.size
        a, b, c = values[size // 4], values[size // 2], values[3 * size // 4]
        pivot = max(min(a, b), min(max(a, b), c))
        below = _partition(values, pivot, _STRICTLY)
        if below == 0:  # The pivot is the least value: split off its copies, or nothing shrinks.
            below = _partition(values, pivot, _OR_EQUAL)
            if rank < below:
                return pivot
        if rank < below:
            values = values[:below]
        else:
            values, rank = values[below:], rank - below


@helper
def keep_between(
    values: np.ndarray, low: float, high: float, groups: np.ndarray, cluster: int, out: np.ndarray
) -> int:
    """Copy the values in [low, high], in order, to the front of `out`, and return their number.

    Those whose group is `cluster` are passed over. No group is `NONE`.
    """
    count = np.uint64(0)
    whole = values.size - values.size % WORD
    for start in range(0, whole, WORD):
        marks = bits_between(values, start, low, high)
        marks &= ~bits_between(groups, start, cluster, cluster)
        while marks:
            out[count] = values[np.uint64(start) + trailing_zeros(marks)]
            count += np.uint64(1)
            marks &= marks - np.uint64(1)
    for i in range(whole, values.size):
        if low <= values[i] <= high and groups[i] != cluster:
            out[count] = values[i]
            count += np.uint64(1)
    return np.intp(count)  # type: ignore[return-value]


@kernel
def rows_at_places(
    masses: np.ndarray, places: np.ndarray, order: np.ndarray, out: np.ndarray
) -> None:
    """Do as `searchsorted(masses.cumsum(), places)`, up to the last row. `order` sorts them."""
    row, total = 0, masses[0]
    for index in range(order.size):
        place = places[order[index]]
        while total < place and row < masses.size - 1:
            row += 1
            total += masses[row]
        out[order[index]] = row
