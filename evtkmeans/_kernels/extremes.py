"""Take each cluster's extremes from the squared distances of the rows outside its group."""

import math

import numpy as np

from evtkmeans._kernels.compiler import kernel
from evtkmeans._kernels.selection import keep_between, keep_outsiders, select

MIN_DISTINCT = 5
_GOLDEN_RATIO = (math.sqrt(5.0) - 1.0) / 2.0


@kernel
def can_be_fitted(values: np.ndarray, tolerance: float) -> bool:
    """Tell whether enough of the values differ by more than `tolerance`."""
    distinct, count = np.empty(MIN_DISTINCT), 0
    for value in values:
        new = True
        for index in range(count):
            new &= abs(value - distinct[index]) > tolerance
        if new:
            distinct[count] = value
            count += 1
            if count == MIN_DISTINCT:
                return True
    return False


@kernel
def _count_outsiders(groups: np.ndarray, cluster: int) -> int:
    count = 0
    for i in range(groups.size):
        count += groups[i] != np.int32(cluster)
    return count


@kernel
def _bracket(
    distances: np.ndarray, groups: np.ndarray, cluster: int, rank: int, spare: np.ndarray
) -> tuple[float, float]:
    """Guess bounds on the outsider's distance of this rank, from an evenly spread sample."""
    n = distances.size
    size = int(4.0 * math.sqrt(n))
    expected = size * rank / n
    slack = 2.5 * math.sqrt(expected) + 1.0
    if 4 * size > n or expected < slack or expected + slack >= size:
        return 0.0, np.inf
    row, stride = 0, int(n * _GOLDEN_RATIO)
    for index in range(size):
        spare[index] = distances[row] if groups[row] != cluster else np.inf
        row = row + stride if row + stride < n else row + stride - n
    upper_rank = int(expected + slack)
    high = select(spare[:size], upper_rank)
    return select(spare[: upper_rank + 1], int(expected - slack)), high


@kernel
def _nearest_outsiders(
    distances: np.ndarray,
    groups: np.ndarray,
    cluster: int,
    rank: int,
    kept: np.ndarray,
    spare: np.ndarray,
) -> tuple[np.ndarray, float]:
    """Return the outsider's distance of this rank, after a superset of the nearer ones."""
    low, high = _bracket(distances, groups, cluster, rank, spare)
    while True:
        near = keep_outsiders(distances, groups, cluster, high, kept)
        if near.size <= rank:
            low, high = high, np.inf
            continue
        band = keep_between(near, low, np.inf, spare)
        if near.size - band.size > rank:
            band = keep_between(near, 0.0, np.inf, spare)
        return near, select(band, rank - (near.size - band.size))


@kernel
def take_excesses(
    distances: np.ndarray,
    groups: np.ndarray,
    first_cluster: int,
    alpha: float,
    resolution: float,
    values: np.ndarray,
    counts: np.ndarray,
    tails: np.ndarray,
) -> None:
    """Write each cluster's excesses, their number (0 if unfit) and its threshold."""
    kept, spare = np.empty(groups.size, distances.dtype), np.empty(groups.size, distances.dtype)
    for j in range(distances.shape[0]):
        cluster, counts[j] = first_cluster + j, 0
        size = int(alpha * _count_outsiders(groups, cluster))
        if size < MIN_DISTINCT:
            continue
        near, squared_radius = _nearest_outsiders(distances[j], groups, cluster, size, kept, spare)
        if squared_radius == 0.0:
            continue
        inside = keep_between(near, 0.0, squared_radius * (1.0 - resolution), spare)
        radius, excesses = math.sqrt(np.float64(squared_radius)), values[j, : inside.size]
        for i in range(inside.size):
            excesses[i] = radius - math.sqrt(np.float64(inside[i]))
        tails[j, 0] = -radius
        if can_be_fitted(excesses, resolution * radius):
            counts[j] = inside.size


@kernel
def take_block_maxima(
    distances: np.ndarray,
    groups: np.ndarray,
    first_cluster: int,
    blocks: np.ndarray,
    resolution: float,
    values: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Write each cluster's block maxima of minus the distance, and their number (0 if unfit)."""
    least = np.empty(values.shape[1], distances.dtype)
    outside = np.empty(groups.size, distances.dtype)
    for j in range(distances.shape[0]):
        row, cluster = distances[j], first_cluster + j
        for i in range(row.size):
            distance = row[i]
            outside[i] = distance if groups[i] != cluster else np.inf
        least[:] = np.inf
        for i in range(row.size):
            block = blocks[i]
            least[block] = min(least[block], outside[i])
        filled = keep_between(least, 0.0, 1e308, least)
        maxima = values[j, : filled.size]
        for i in range(filled.size):
            maxima[i] = -math.sqrt(np.float64(filled[i]))
        usable = filled.size > 0 and can_be_fitted(maxima, -resolution * maxima[0])
        counts[j] = filled.size if usable else 0
