"""Give each row to the cluster most likely to cover it.

Clusters are compared by *level*, log1p(shape z) / shape. Both distributions rise with it, and
it tells values apart long after they have rounded to 0 or 1. Rough levels in float32 settle nearly
all rows. Exact ones settle those whose two best lie within the rough ones' error.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import helper, inlined, kernel
from evtkmeans._kernels.vecmath import log1p, off_zero, rough_log

_SPAN = 512  # Rows whose running best stays in the cache while the clusters go by.
_NEAR_MINUS_ONE = -1.0 + 2.0**-53
# Near a tail's end point, at a shape near 0, and far out, rough levels would not be good enough.
_LEAST_ROOM, _LEAST_SHAPE, _MOST_LEVEL = 0.02, 1e-4, 8.0

# The tails' exact and rough terms; the level that rough ones reach; twice their largest error; the
# rough level below which a row is not covered; and the resolution of distances.
Terms = tuple[np.ndarray, np.ndarray, np.float32, np.float32, np.float32, float]


def prepared(tails: np.ndarray, has_threshold: bool, resolution: float) -> Terms:
    """Return the tails with these locations, scales and shapes, as the kernels evaluate them."""
    exact, rough = np.empty((len(tails), 5)), np.empty((len(tails), 3), np.float32)
    cap, margin = map(np.float32, _write_terms(tails, has_threshold, resolution, exact, rough))
    return exact, rough, cap, margin, np.float32(cap * has_threshold), resolution


@kernel
def _write_terms(
    tails: np.ndarray, has_threshold: bool, resolution: float, exact: np.ndarray, rough: np.ndarray
) -> tuple[float, float]:
    cap, error = _MOST_LEVEL, 0.0
    for j in range(tails.shape[0]):
        loc, scale, shape = tails[j, 0], tails[j, 1], off_zero(tails[j, 2])
        end = scale / shape - loc
        edge = -loc if has_threshold else end if shape > 0.0 else np.inf
        exact[j, 0], exact[j, 1], exact[j, 2] = -loc, shape / scale, 1.0 / shape
        # A threshold or an end point often lies exactly on a row. A margin keeps rounding from
        # deciding on which side that row falls.
        exact[j, 3] = end * end * (1.0 + resolution) if shape < 0.0 and end >= 0.0 else -1.0
        exact[j, 4] = edge * abs(edge) * (1.0 - resolution)

        rounded = shape if abs(shape) > _LEAST_SHAPE else _LEAST_SHAPE
        rough[j, 0], rough[j, 1], rough[j, 2] = -loc, rounded / scale, 1.0 / rounded
        cap = min(cap, -math.log(_LEAST_ROOM) / abs(rounded))
        own = (2e-7 / _LEAST_ROOM + resolution) * (abs(loc) / scale + 1.0)
        own += 1e-7 / abs(rounded) + abs(rounded - shape) * _MOST_LEVEL**2
        error = max(error, own if 1e-12 < scale < 1e12 else np.inf)
    return cap, 2.0 * (error + 1e-4 * cap)


@inlined
def _level(distance: float, exact: np.ndarray, j: int) -> float:
    radius, slope, inverse_shape = exact[j, 0], exact[j, 1], exact[j, 2]
    certain, uncovered = exact[j, 3], exact[j, 4]
    stretched = slope * (radius - math.sqrt(distance))
    level = log1p(stretched if stretched > _NEAR_MINUS_ONE else _NEAR_MINUS_ONE) * inverse_shape
    return -np.inf if distance >= uncovered else np.inf if distance <= certain else level


@inlined
def _room(distance: float, radius: float, slope: float) -> np.float32:
    room = np.float32(np.float32(1.0) + slope * (radius - math.sqrt(np.float32(distance))))
    return room if room > 2.0**-7 else np.float32(2.0**-7)


@inlined
def _rough_level(room: np.float32, inverse_shape: float, cap: np.float32) -> np.float32:
    """Return the level plus `cap`, held between 0 and twice that."""
    level = rough_log(room) * inverse_shape + cap
    level = level if level < cap + cap else cap + cap
    return level if level > 0.0 else np.float32(0.0)


@kernel
def fill_levels(distances: np.ndarray, exact: np.ndarray, levels: np.ndarray) -> None:
    """Write the level of every squared distance, clusters by rows."""
    for j in range(distances.shape[0]):
        for i in range(distances.shape[1]):
            levels[j, i] = _level(distances[j, i], exact, j)


def assign(
    distances: np.ndarray,
    column: int,
    groups: np.ndarray,
    terms: Terms,
    nearest_wins: bool,
    squared_reach: float,
    labels: np.ndarray,
    levels: np.ndarray,
) -> None:
    """Write the labels, and any `levels`, of the rows whose distances start at `column`.

    `groups` are their nearest centres.
    """
    space = np.empty((3, _SPAN), np.float32), np.empty(_SPAN, distances.dtype)
    _assign(distances, column, groups, *terms, nearest_wins, squared_reach, labels, levels, *space)


@helper
def _settle_by_reach(
    distances: np.ndarray, first: int, limits: np.ndarray, nearest: np.ndarray, labels: np.ndarray
) -> bool:
    """Label the rows that have one centre within reach, and the rest -1. Tell if few remain."""
    for i in range(labels.size):
        labels[i] = 0
    for j in range(distances.shape[0]):
        span = distances[j, first:]
        for i in range(labels.size):
            labels[i] += np.int32(span[i] <= limits[i])
    n_open = 0
    for i in range(labels.size):
        n_open += labels[i] > 1
        labels[i] = nearest[i] if labels[i] == 1 else -1
    return 5 * n_open < labels.size


@kernel
def _assign(
    distances: np.ndarray,
    column: int,
    groups: np.ndarray,
    exact: np.ndarray,
    rough: np.ndarray,
    cap: np.float32,
    margin: np.float32,
    covered: np.float32,
    resolution: float,
    nearest_wins: bool,
    squared_reach: float,
    labels: np.ndarray,
    levels: np.ndarray,
    space: np.ndarray,
    limits: np.ndarray,
) -> None:
    best, second, offers = space[0], space[1], space[2]
    for start in range(0, labels.size, _SPAN):
        own, nearest, first = labels[start : start + _SPAN], groups[start:], column + start
        n_limited = own.size if squared_reach < np.inf else 0
        for i in range(own.size):
            best[i], second[i], limits[i] = 0.0, 0.0, np.inf
        for i in range(n_limited):
            limits[i] = distances[nearest[i], first + i] * squared_reach
        is_settled = n_limited > 0 and _settle_by_reach(distances, first, limits, nearest, own)

        for j in range(0 if is_settled else distances.shape[0]):
            span, radius, slope, inverse = (
                distances[j, first:],
                rough[j, 0],
                rough[j, 1],
                rough[j, 2],
            )
            # Short loops, of which the processor can overlap more rounds than of one long one.
            for i in range(own.size):
                offers[i] = _room(span[i], radius, slope)
            for i in range(own.size):
                offers[i] = _rough_level(offers[i], inverse, cap)
            for i in range(n_limited):
                offers[i] = abs(offers[i] if span[i] <= limits[i] else np.float32(0.0))
            for i in range(own.size):
                level, top, runner_up, holder = offers[i], best[i], second[i], own[i]
                lower = level if level < top else top
                best[i] = abs(level if level > top else top)  # For `abs`, see `distances._claim`.
                second[i] = abs(lower if lower > runner_up else runner_up)
                own[i] = holder + (j - holder) * (level > top)
        for i in range(0 if is_settled else own.size):
            top, holder, otherwise = best[i], own[i], nearest[i]
            is_clear = (top - margin > second[i]) & (top - margin > covered)
            is_uncovered = nearest_wins & (top + margin < covered)
            own[i] = holder * is_clear + otherwise * is_uncovered - (not (is_clear | is_uncovered))

        for i in range(own.size):
            record, record_distance, bar = -np.inf, np.inf, best[i] - margin
            for j in range(distances.shape[0] if own[i] < 0 else 0):
                distance = distances[j, first + i]
                if distance > limits[i]:
                    continue
                roughly = _rough_level(_room(distance, rough[j, 0], rough[j, 1]), rough[j, 2], cap)
                if roughly < bar and bar > covered:
                    continue
                level = _level(distance, exact, j)
                nearer = nearest_wins and distance < record_distance * (1.0 - resolution)
                if (
                    own[i] < 0
                    or level > record + resolution
                    or (nearer and level >= record - resolution)
                ):
                    own[i], record, record_distance = j, level, distance
    for i in range(levels.size):
        levels[i] = _level(distances[labels[i], column + i], exact, np.int64(labels[i]))
