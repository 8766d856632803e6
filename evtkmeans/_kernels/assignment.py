"""Give each row to the cluster most likely to cover it.

Clusters are compared by *level*, log1p(shape z) / shape. Both laws' probabilities rise with it, and
it tells values apart long after they have rounded to 0 or 1.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import kernel
from evtkmeans._kernels.vecmath import log1p, off_zero

_SPAN = 4096  # Rows whose running best stays in the cache while the clusters go by.
_NEAR_MINUS_ONE = -1.0 + 2.0**-53

Terms = tuple[float, float, float, float, float]


@kernel
def _terms(tail: np.ndarray, has_threshold: bool, resolution: float) -> Terms:
    """Return what `_write_levels` needs of one law."""
    loc, scale, shape = tail[0], tail[1], off_zero(tail[2])
    end = scale / shape - loc
    # A threshold or an end point often lies exactly on a row. A margin keeps rounding from
    # deciding on which side that row falls.
    certain = end * end * (1.0 + resolution) if shape < 0.0 and end >= 0.0 else -1.0
    edge = -loc if has_threshold else end if shape > 0.0 else np.inf
    return -loc, shape / scale, 1.0 / shape, certain, edge * abs(edge) * (1.0 - resolution)


@kernel
def _write_levels(distances: np.ndarray, terms: Terms, out: np.ndarray) -> None:
    radius, slope, inverse_shape, certain, uncovered = terms
    # Short loops, of which the processor can overlap more rounds than of one long one.
    for i in range(distances.size):
        stretched = slope * (radius - math.sqrt(distances[i]))
        out[i] = stretched if stretched > _NEAR_MINUS_ONE else _NEAR_MINUS_ONE
    for i in range(distances.size):
        out[i] = log1p(out[i])
    for i in range(distances.size):
        level = np.inf if distances[i] <= certain else out[i] * inverse_shape
        out[i] = -np.inf if distances[i] >= uncovered else level


@kernel
def fill_levels(
    distances: np.ndarray, tails: np.ndarray, has_threshold: bool, resolution: float
) -> np.ndarray:
    """Return the level of every squared distance, clusters by rows."""
    levels = np.empty(distances.shape)
    for j in range(distances.shape[0]):
        _write_levels(distances[j], _terms(tails[j], has_threshold, resolution), levels[j])
    return levels


@kernel
def _challenge(
    cluster: int,
    distances: np.ndarray,
    levels: np.ndarray,
    limits: np.ndarray,
    nearest_wins: bool,
    resolution: float,
    labels: np.ndarray,
    best_distances: np.ndarray,
    best_levels: np.ndarray,
) -> None:
    """Hand to `cluster` the rows for which it beats the best so far."""
    for i in range(distances.size):
        distance, level = np.float64(distances[i]), levels[i]
        record, record_distance, holder = best_levels[i], best_distances[i], labels[i]
        nearer = nearest_wins & (distance < record_distance * (1.0 - resolution))
        wins = (level > record + resolution) | (nearer & (level >= record - resolution))
        wins = (wins | (holder < 0)) & (distance <= limits[i])
        best_levels[i] = level if wins else record
        best_distances[i] = distance if wins else record_distance
        labels[i] = cluster if wins else holder


@kernel
def assign(
    distances: np.ndarray,
    column: int,
    tails: np.ndarray,
    has_threshold: bool,
    nearest_wins: bool,
    squared_reach: float,
    resolution: float,
    labels: np.ndarray,
    levels: np.ndarray,
) -> None:
    """Write the cluster and its level for the rows whose distances start at `column`."""
    best_distances, offered, limits = np.empty(_SPAN), np.empty(_SPAN), np.empty(_SPAN)
    for start in range(0, labels.size, _SPAN):
        stop = min(start + _SPAN, labels.size)
        best = labels[start:stop], best_distances, levels[start:stop]
        for i in range(stop - start):
            best[0][i], best[1][i], best[2][i], limits[i] = -1, np.inf, -np.inf, np.inf
        for j in range(distances.shape[0] if squared_reach < np.inf else 0):
            span = distances[j, column + start : column + stop]
            for i in range(span.size):
                limits[i] = min(limits[i], span[i] * squared_reach)
        for j in range(distances.shape[0]):
            span = distances[j, column + start : column + stop]
            _write_levels(span, _terms(tails[j], has_threshold, resolution), offered)
            _challenge(j, span, offered, limits, nearest_wins, resolution, *best)
