"""Order statistics by selection. The loops avoid branches that the data make unpredictable."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evtkmeans._kernels.compiler import helper, inlined, kernel
from evtkmeans._kernels.vectors import (
    HAS_AVX512,
    PANEL_BYTES,
    WORD,
    bits_between,
    compress,
    prefetch,
)

_AHEAD = 1024  # Values that are on their way from memory while others are tested.


@inlined
def _append_one_by_one(
    values: np.ndarray, start: int, marks: np.uint64, out: np.ndarray, count: np.uint64
) -> np.uint64:
    """Do as `compress`, on any processor."""
    while marks:
        out[count] = values[np.uint64(start) + trailing_zeros(marks)]
        count += np.uint64(1)
        marks &= marks - np.uint64(1)
    return count


_append_marked = compress if HAS_AVX512 else _append_one_by_one


@helper
def keep_between(
    values: np.ndarray,
    low: float,
    high: float,
    out: np.ndarray,
    groups: np.ndarray | None = None,
    cluster: int = 0,
) -> int:
    """Copy the values in [low, high], in order, to the front of `out`, and return their number.

    With `groups`, those of `cluster` are passed over. `out` may be `values`.
    """
    count = np.uint64(0)
    whole = values.size - values.size % WORD
    for start in range(0, whole, WORD):
        for i in range(0, WORD, PANEL_BYTES // values.itemsize):
            prefetch(values, start + i + _AHEAD)
        marks = bits_between(values, start, low, high)
        if groups is not None:
            marks &= ~bits_between(groups, start, cluster, cluster)
        count = _append_marked(values, start, marks, out, count)
    for i in range(np.uint64(whole), np.uint64(values.size)):
        value = values[i]
        out[count] = value  # The next one overwrites it, unless it is kept.
        is_outside = True if groups is None else groups[i] != cluster
        count += np.uint64((low <= value) & (value <= high) & is_outside)
    return np.intp(count)  # type: ignore[return-value]


@helper
def select(values: np.ndarray, rank: int) -> float:
    """Return the value that sorting would put at `rank`. It overwrites `values`."""
    top = values.dtype.type(np.inf)
    while True:
        size = values.size
        a, b, c = values[size // 4], values[size // 2], values[3 * size // 4]
        pivot = max(min(a, b), min(max(a, b), c))
        n_below = n_up_to = np.int32(0)  # Narrow, so that the loop takes more at a time.
        for i in range(size):
            n_below = np.int32(n_below + (values[i] < pivot))
            n_up_to = np.int32(n_up_to + (values[i] <= pivot))
        if rank < n_below:
            low, high = -top, np.nextafter(pivot, -top)
        elif rank >= n_up_to:
            low, high, rank = np.nextafter(pivot, top), top, rank - int(n_up_to)
        else:
            return pivot
        values = values[: keep_between(values, low, high, values)]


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
