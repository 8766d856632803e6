"""Take each cluster's extremes from the squared distances of the rows outside its group.

A threshold is bracketed from a small sample, and then selected exactly from the few rows between.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import allocating, helper, kernel
from evtkmeans._kernels.selection import keep_between, select

MIN_DISTINCT = 5
_BINS = 2048
_BIN_SHIFT = 46  # A bin is the leading bits of a float64: a 64th of an octave.
_GOLDEN_RATIO = (math.sqrt(5.0) - 1.0) / 2.0


@kernel
def can_be_fitted(values: np.ndarray, tolerance: float) -> bool:
    """Tell whether enough of the values differ by more than `tolerance`."""
    count = 0
    a = b = c = d = np.inf  # The distinct values so far.
    for i in range(values.size):
        x, gap = values[i], np.inf
        for other in (a, b, c, d):
            gap = min(gap, abs(x - other))
        if gap > tolerance:
            a, b, c, d = x, a, b, c
            count += 1
            if count == MIN_DISTINCT:
                return True
    return False


@helper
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
    sample, twin = spare[:size], spare[size : 2 * size]
    for index in range(size):
        sample[index] = twin[index] = distances[row] if groups[row] != cluster else np.inf
        row = row + stride if row + stride < n else row + stride - n
    return select(sample, int(expected - slack)), select(twin, int(expected + slack))


@helper
def _nearest_outsiders(
    distances: np.ndarray,
    groups: np.ndarray,
    cluster: int,
    rank: int,
    kept: np.ndarray,
    spare: np.ndarray,
) -> tuple[int, float]:
    """Keep at least the outsiders up to this rank. Return how many, and that one's distance."""
    low, high = _bracket(distances, groups, cluster, rank, spare)
    while True:
        n_near = keep_between(distances, 0.0, high, kept, groups, cluster)
        if n_near <= rank:
            low, high = high, np.inf
            continue
        n_band = keep_between(kept[:n_near], low, np.inf, spare)
        if n_near - n_band > rank:
            n_band = keep_between(kept[:n_near], 0.0, np.inf, spare)
        return n_near, select(spare[:n_band], rank - (n_near - n_band))


@helper
def _rounded_down(value: float, like: np.ndarray) -> float:
    """Return the largest number of the array's dtype that is at most `value`."""
    rounded = like.dtype.type(value)
    return rounded if rounded <= value else np.nextafter(rounded, -rounded)


@kernel
def peaks_over_threshold(
    distances: np.ndarray,
    groups: np.ndarray,
    first_cluster: int,
    resolution: float,
    values: np.ndarray,
    counts: np.ndarray,
    space: np.ndarray,
    alpha: float,
    tails: np.ndarray,
) -> None:
    """Write each cluster's excesses, their number (0 if unfit) and its threshold.

    `space` is like two rows of `distances`, here and for the block maxima.
    """
    kept, spare = space[0], space[1]
    for j in range(distances.shape[0]):
        cluster = first_cluster + j
        counts[j] = 0
        outsiders = np.int32(0)  # Narrow, so that the loop takes twice as many at a time.
        for i in range(groups.size):
            outsiders = np.int32(outsiders + (groups[i] != np.int32(cluster)))
        size = int(alpha * outsiders)
        if size < MIN_DISTINCT:
            continue
        n_near, squared_radius = _nearest_outsiders(
            distances[j], groups, cluster, size, kept, spare
        )
        if squared_radius == 0.0:
            continue
        edge = _rounded_down(squared_radius * (1.0 - resolution), kept)
        count = keep_between(kept[:n_near], 0.0, edge, spare)
        radius = math.sqrt(np.float64(squared_radius))
        excesses = values[j, :count]
        for i in range(excesses.size):
            excesses[i] = radius - math.sqrt(np.float64(spare[i]))
        tails[j, 0] = -radius
        if can_be_fitted(excesses, resolution * radius):
            counts[j] = excesses.size


@allocating
def weighted_peaks(
    distances: np.ndarray,
    groups: np.ndarray,
    cluster: int,
    weights: np.ndarray,
    depth: int,
    resolution: float,
    guess: float,
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the outsiders' distance at the weighted `depth`, and the excesses with their weights.

    `guess` is a squared distance that probably lies past that one. The weights have a mean of 1.
    """
    values, kept = np.empty(distances.size + 1), np.empty(distances.size + 1)
    for high in (guess, np.inf):
        count = np.uint64(0)
        for i in range(distances.size):
            values[count], kept[count] = distances[i], weights[i]
            count += np.uint64((distances[i] <= high) & (groups[i] != cluster))
        if kept[:count].sum() >= depth:
            break
    threshold = _weighted_select(values[:count], kept[:count], depth) if count else 0.0
    radius = math.sqrt(threshold)
    size = np.uint64(0)
    for i in range(count):
        value, weight = values[i], kept[i]
        values[size], kept[size] = value, weight
        size += np.uint64((value < threshold * (1.0 - resolution)) & (weight > 0.0))
    excesses, excess_weights = values[:size], kept[:size]
    unit = size / excess_weights.sum()
    for i in range(excesses.size):
        excesses[i] = radius - math.sqrt(excesses[i])
        excess_weights[i] *= unit
    return radius, excesses, excess_weights


@allocating
def _weighted_select(values: np.ndarray, weights: np.ndarray, depth: int) -> float:
    """Return the value at which the ascending weights reach `depth`, through a histogram."""
    keys = values.view(np.int64)
    masses = np.zeros(_BINS)
    first = (keys.max() >> _BIN_SHIFT) - _BINS + 1
    for i in range(keys.size):
        masses[np.uint64(max((keys[i] >> _BIN_SHIFT) - first, 0))] += weights[i]
    last, below, found = 0, 0.0, 0.0
    while last < _BINS - 1 and below + masses[last] < depth:
        below += masses[last]
        last += 1
    within = np.flatnonzero(np.maximum((keys >> _BIN_SHIFT) - first, 0) == last)
    for i in within[np.argsort(values[within])]:
        if below < depth:
            found = values[i]
            below += weights[i]
    return found


@kernel
def block_maxima(
    distances: np.ndarray,
    groups: np.ndarray,
    first_cluster: int,
    resolution: float,
    values: np.ndarray,
    counts: np.ndarray,
    space: np.ndarray,
    blocks: np.ndarray,
) -> None:
    """Write each cluster's block maxima of minus the distance, and their number (0 if unfit)."""
    least, outside = space[0, : values.shape[1]], space[1]
    for j in range(distances.shape[0]):
        row, cluster = distances[j], first_cluster + j
        for i in range(row.size):
            distance = row[i]
            outside[i] = distance if groups[i] != cluster else np.inf
        for block in range(least.size):
            least[block] = np.inf
        for i in range(row.size):
            block = blocks[i]
            least[block] = min(least[block], outside[i])
        filled = keep_between(least, 0.0, np.finfo(least.dtype).max, least)
        maxima = values[j, :filled]
        for i in range(filled):
            maxima[i] = -math.sqrt(np.float64(least[i]))
        usable = filled > 0 and can_be_fitted(maxima, -resolution * maxima[0])
        counts[j] = filled if usable else 0
