"""Give each row to the cluster most likely to cover it.

Clusters are compared by *level*, log1p(shape z) / shape. Both distributions rise with it, and
it tells values apart long after they have rounded to 0 or 1. A row with one centre within reach
needs no level. Rough levels in float32 settle nearly all others, and exact ones those whose two
best lie within the rough ones' error.
"""

import math
from typing import NamedTuple

import numpy as np

from evtkmeans._kernels.compiler import inlined, kernel
from evtkmeans._kernels.vecmath import log1p, off_zero, rough_log

_SPAN = 512  # Rows whose running best stays in the cache while the clusters go by.
_NEAR_MINUS_ONE = -1.0 + 2.0**-53
# Rough levels are trusted only within these limits.
_LEAST_ROOM = 0.02  # Of 1 + shape z, which falls to 0 at a tail's end point.
_LEAST_SHAPE = 1e-4  # A level is divided by the shape, which magnifies its error.
_MOST_LEVEL = 8.0
_OPEN = -1  # The label of a row that is not settled yet.


class Terms(NamedTuple):
    """The tails, as the kernels evaluate them.

    A row of `rough` holds a tail's radius, its shape over its scale, and one over its shape. A row
    of `exact` also holds the squared distances up to which cover is certain, and from which there
    is none.
    """

    exact: np.ndarray
    rough: np.ndarray
    cap: np.float32  # Rough levels are held between minus this and this, and then raised by it.
    margin: np.float32  # Twice the largest error of a rough level.
    covered: np.float32  # The rough level below which a row is not covered.
    resolution: float  # The relative difference below which two squared distances are equal.


def prepared(tails: np.ndarray, has_threshold: bool, resolution: float) -> Terms:
    """Return the terms of the tails with these locations, scales and shapes."""
    exact = np.empty((len(tails), 5))
    rough = np.empty((len(tails), 3), np.float32)
    cap, margin = _write_terms(tails, has_threshold, resolution, exact, rough)
    covered = cap if has_threshold else 0.0
    return Terms(exact, rough, np.float32(cap), np.float32(margin), np.float32(covered), resolution)


@kernel
def _write_terms(
    tails: np.ndarray, has_threshold: bool, resolution: float, exact: np.ndarray, rough: np.ndarray
) -> tuple[float, float]:
    """Fill in `exact` and `rough`, and return the cap and the margin."""
    cap, largest_error = _MOST_LEVEL, 0.0
    for j in range(tails.shape[0]):
        loc, scale, shape = tails[j, 0], tails[j, 1], off_zero(tails[j, 2])
        end = scale / shape - loc
        if has_threshold:
            edge = -loc
        elif shape > 0.0:
            edge = end
        else:
            edge = np.inf
        exact[j, 0], exact[j, 1], exact[j, 2] = -loc, shape / scale, 1.0 / shape
        # A threshold or an end point often lies exactly on a row. A margin keeps rounding from
        # deciding on which side that row falls.
        exact[j, 3] = end * end * (1.0 + resolution) if shape < 0.0 and end >= 0.0 else -1.0
        exact[j, 4] = edge * abs(edge) * (1.0 - resolution)

        rounded = shape if abs(shape) > _LEAST_SHAPE else _LEAST_SHAPE
        rough[j, 0], rough[j, 1], rough[j, 2] = -loc, rounded / scale, 1.0 / rounded
        cap = min(cap, -math.log(_LEAST_ROOM) / abs(rounded))
        error = (2e-7 / _LEAST_ROOM + resolution) * (abs(loc) / scale + 1.0)
        error += 1e-7 / abs(rounded) + abs(rounded - shape) * _MOST_LEVEL**2
        largest_error = max(largest_error, error if 1e-12 < scale < 1e12 else np.inf)
    return cap, 2.0 * (largest_error + 1e-4 * cap)


@inlined
def _level(distance: float, exact: np.ndarray, j: int) -> float:
    return _level_from_log(log1p(_shape_times_z(distance, exact, j)), distance, exact, j)


@inlined
def _shape_times_z(distance: float, exact: np.ndarray, j: int) -> float:
    radius, slope = exact[j, 0], exact[j, 1]
    product = slope * (radius - math.sqrt(distance))
    return product if product > _NEAR_MINUS_ONE else _NEAR_MINUS_ONE


@inlined
def _level_from_log(log: float, distance: float, exact: np.ndarray, j: int) -> float:
    inverse_shape, certain, uncovered = exact[j, 2], exact[j, 3], exact[j, 4]
    level = np.inf if distance <= certain else log * inverse_shape
    return -np.inf if distance >= uncovered else level


@inlined
def _room(distance: float, radius: float, slope: float) -> np.float32:
    """Return 1 + shape z in float32, held above 0."""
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
    terms: Terms,
    nearest_wins: bool,
    squared_reach: float,
    distances: np.ndarray,
    column: int,
    groups: np.ndarray,
    labels: np.ndarray,
) -> None:
    """Write the labels of the rows whose distances start at `column`.

    `groups` are their nearest centres.
    """
    spaces = (np.empty((3, _SPAN), dtype) for dtype in (np.float32, distances.dtype, np.int32))
    _assign(distances, column, groups, *terms, nearest_wins, squared_reach, labels, *spaces)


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
    level_space: np.ndarray,
    distance_space: np.ndarray,
    index_space: np.ndarray,
) -> None:
    best, second, offers = level_space[0], level_space[1], level_space[2]
    limits, next_nearest, packed = distance_space[0], distance_space[1], distance_space[2]
    rows, nearest = index_space[0], index_space[1]
    for start in range(0, labels.size, _SPAN):
        found, first = labels[start : start + _SPAN], column + start
        own_groups, size = groups[start : start + _SPAN], found.size
        limits[:size] = np.inf
        n_contested = size
        if squared_reach < np.inf:
            n_contested = _find_limits(distances, first, squared_reach, limits[:size], next_nearest)

        # Packing the contested rows together pays only if it leaves many out.
        is_packed = 2 * n_contested < size
        winners = found
        if is_packed:
            _pack(own_groups, next_nearest, limits, nearest, rows)
            winners = index_space[2, :n_contested]

        best[: winners.size], second[: winners.size] = 0.0, 0.0
        for j in range(distances.shape[0]):
            span = distances[j, first : first + size]
            if is_packed:
                for i in range(n_contested):
                    packed[i] = span[np.uint32(rows[i])]
                span = packed[:n_contested]
            _write_offers(span, rough[j], cap, limits, offers)
            _keep_best_two(offers, j, best, second, winners)
        fallback = nearest if is_packed else own_groups
        _settle_roughly(best, second, margin, covered, nearest_wins, fallback, winners)

        for i in range(winners.size):
            if winners[i] == _OPEN:
                bar = best[i] - margin if best[i] - margin > covered else np.float32(0.0)
                row = distances[:, first + (rows[i] if is_packed else i)]
                winners[i] = _exact_label(
                    row, limits[i], exact, rough, cap, bar, resolution, nearest_wins
                )
        if is_packed:
            for i in range(size):
                found[i] = own_groups[i]
            for i in range(n_contested):
                found[np.uint32(rows[i])] = winners[i]


@kernel
def own_levels(
    distances: np.ndarray, labels: np.ndarray, exact: np.ndarray, levels: np.ndarray
) -> None:
    """Write each row's level in its own cluster, from which it has these squared distances.

    Looking up a row's cluster keeps a loop from being vectorised, so the logarithms get their own.
    """
    for i in range(levels.size):
        levels[i] = _shape_times_z(distances[i], exact, np.int64(labels[i]))
    for i in range(levels.size):
        levels[i] = log1p(levels[i])
    for i in range(levels.size):
        levels[i] = _level_from_log(levels[i], distances[i], exact, np.int64(labels[i]))


@inlined
def _find_limits(
    distances: np.ndarray,
    first: int,
    squared_reach: float,
    limits: np.ndarray,
    next_nearest: np.ndarray,
) -> int:
    """Write how far each row reaches, and its second least distance. Count the contested rows.

    A row is *contested* if it has more than one centre within reach. `limits` must start infinite.
    """
    least = limits  # Found in place.
    next_nearest[: least.size] = np.inf
    for j in range(distances.shape[0]):
        span = distances[j, first:]
        for i in range(least.size):
            distance, record, runner_up = span[i], least[i], next_nearest[i]
            larger = distance if distance > record else record
            # `abs` prevents a masked store, as in `_keep_best_two`.
            least[i] = abs(distance if distance < record else record)
            next_nearest[i] = abs(larger if larger < runner_up else runner_up)
    n_contested = 0
    for i in range(limits.size):
        limits[i] = least[i] * squared_reach
        n_contested += next_nearest[i] <= limits[i]
    return n_contested


@inlined
def _pack(
    groups: np.ndarray,
    next_nearest: np.ndarray,
    limits: np.ndarray,
    nearest: np.ndarray,
    rows: np.ndarray,
) -> None:
    """Move the contested rows' limits to the front, and list those rows and their groups."""
    count = np.uint64(0)
    for i in range(groups.size):
        limit = limits[i]
        # The next row overwrites these, unless this one is contested.
        limits[count], nearest[count], rows[count] = limit, groups[i], i
        count += np.uint64(next_nearest[i] <= limit)


@inlined
def _write_offers(
    distances: np.ndarray,
    terms: np.ndarray,
    cap: np.float32,
    limits: np.ndarray,
    offers: np.ndarray,
) -> None:
    """Write one cluster's rough level for each row, or the least if the row is out of reach."""
    radius, slope, inverse_shape = terms[0], terms[1], terms[2]
    # A room whose level lies below minus `cap`, for either sign of the shape.
    room_of_the_least = np.float32(2.0**-7 if inverse_shape > 0.0 else 2.0**7)
    # Short loops, of which the processor can overlap more rounds than of one long one.
    for i in range(distances.size):
        room = _room(distances[i], radius, slope)
        offers[i] = room if distances[i] <= limits[i] else room_of_the_least
    for i in range(distances.size):
        offers[i] = _rough_level(offers[i], inverse_shape, cap)


@inlined
def _keep_best_two(
    offers: np.ndarray, cluster: int, best: np.ndarray, second: np.ndarray, labels: np.ndarray
) -> None:
    """Update each row's two highest levels, and the cluster that offers the highest."""
    for i in range(labels.size):
        level, top, runner_up, holder = offers[i], best[i], second[i], labels[i]
        lower = level if level < top else top
        # With `abs`, and a product for an `if`, there is no masked store, which is slow on AMD.
        best[i] = abs(level if level > top else top)
        second[i] = abs(lower if lower > runner_up else runner_up)
        labels[i] = holder + (cluster - holder) * (level > top)


@inlined
def _settle_roughly(
    best: np.ndarray,
    second: np.ndarray,
    margin: np.float32,
    covered: np.float32,
    nearest_wins: bool,
    nearest: np.ndarray,
    labels: np.ndarray,
) -> None:
    """Keep a clear winner, give an uncovered row to its nearest centre, and leave the rest open."""
    for i in range(labels.size):
        top, holder, nearest_centre = best[i], labels[i], nearest[i]
        is_clear = (top - margin > second[i]) & (top - margin > covered)
        is_uncovered = nearest_wins & (top + margin < covered)
        otherwise = nearest_centre if is_uncovered else np.int32(_OPEN)
        labels[i] = holder if is_clear else otherwise


@inlined
def _exact_label(
    distances: np.ndarray,
    limit: float,
    exact: np.ndarray,
    rough: np.ndarray,
    cap: np.float32,
    bar: np.float32,
    resolution: float,
    nearest_wins: bool,
) -> int:
    """Return one row's cluster, among those within `limit` whose rough level reaches `bar`."""
    label, best_level, best_distance = _OPEN, -np.inf, np.inf
    for j in range(distances.size):
        distance = distances[j]
        if distance > limit:
            continue
        if bar > 0.0:
            room = _room(distance, rough[j, 0], rough[j, 1])
            if _rough_level(room, rough[j, 2], cap) < bar:
                continue
        level = _level(distance, exact, j)
        is_higher = level > best_level + resolution
        is_tied = level >= best_level - resolution
        is_nearer = distance < best_distance * (1.0 - resolution)
        if label == _OPEN or is_higher or (nearest_wins and is_tied and is_nearer):
            label, best_level, best_distance = j, level, distance
    return label
