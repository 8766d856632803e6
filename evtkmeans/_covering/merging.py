"""Join the pieces of a partition: those that are one cloud first, and then the most connected."""

import numpy as np
from scipy.spatial.distance import cdist

from evtkmeans._covering.tuning import Tuning

_PLACES = np.linspace(0.0, 1.0, 11)  # Where the density is counted, from one mean to the other.


def merged(
    points: np.ndarray,
    pieces: np.ndarray,
    weights: np.ndarray,
    k: int,
    resolution: float | None,
    tuning: Tuning,
) -> np.ndarray:
    """Merge down to `k` groups or, without a `resolution`, only pairs with no valley between.

    `weights` are those between the pieces. The idea of the valleys is that of ISO-SPLIT (Magland
    and Barnett, 2015).
    """
    members = [np.flatnonzero(pieces == piece) for piece in range(len(weights))]
    weights = weights.copy()
    volumes = weights.sum(axis=1)
    tested = np.full(weights.shape, np.nan)  # The density between two pieces, once it is needed.
    alive = np.triu(np.ones(weights.shape, bool), 1)  # The pairs that can still be merged.
    means = np.array([points[own].mean(axis=0) for own in members])
    gaps = cdist(means, means)
    leading = points[:, : tuning.least_axes]
    for _ in range(len(members) - k):
        touching = alive & (weights > tuning.touching * np.minimum.outer(volumes, volumes))
        for a, b in np.argwhere(touching & np.isnan(tested)):
            tested[a, b] = density_between(
                leading[members[a]], leading[members[b]], tuning.valley_width
            )
        is_cloud = touching & (tested > tuning.least_density)
        if is_cloud.any():
            merits = np.where(is_cloud, tested, -np.inf)
        elif resolution is None:
            break
        elif touching.any():
            expected = resolution * np.outer(volumes, volumes) / volumes.sum()
            merits = np.where(touching, weights - expected, -np.inf)
        else:
            merits = np.where(alive, -gaps, -np.inf)
        a, b = np.unravel_index(merits.argmax(), merits.shape)
        members[a], members[b] = np.append(members[a], members[b]), members[b][:0]
        weights[a] = weights[:, a] = weights[a] + weights[b]
        gaps[a] = gaps[:, a] = np.minimum(gaps[a], gaps[b])
        volumes[a], volumes[b] = volumes[a] + volumes[b], 0.0
        tested[a] = tested[:, a] = np.nan
        alive[b] = alive[:, b] = False
    groups = np.empty(len(pieces), np.int64)
    for group, rows in enumerate(filter(len, members)):
        groups[rows] = group
    return groups


def density_between(first: np.ndarray, second: np.ndarray, width: float) -> float:
    """Return the least density between the means, over the lower peak, on Fisher's discriminant."""
    means = first.mean(axis=0), second.mean(axis=0)
    centred = np.vstack([first - means[0], second - means[1]])
    scatter = centred.T @ centred
    # The fewer the rows, the nearer the direction stays to that between the means.
    ridge = 2.0 * scatter.trace() / len(centred) or 1.0
    direction = np.linalg.solve(scatter / ridge + np.eye(len(scatter)), means[1] - means[0])
    length = (means[1] - means[0]) @ direction or 1.0
    places = (np.append(first @ direction, second @ direction) - means[0] @ direction) / length
    places.sort()
    starts, stops = np.searchsorted(places, [_PLACES - width / 2, _PLACES + width / 2])
    counts = stops - starts
    peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    # A valley must be deeper than the counts' noise.
    return float(((counts + 0.5 * np.sqrt(peaks) + 0.5) / (peaks + 1.0))[1:-1].min())
