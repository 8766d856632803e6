"""Put squared distances with sums in float32 to the worst that their rounding can have done."""

import numpy as np

from evtkmeans._kernels.compiler import allocating

_TINY = float(np.finfo(np.float32).tiny)
_ROUNDING = float(np.finfo(np.float32).epsneg)


@allocating
def handicap(
    distances: np.ndarray,
    groups: np.ndarray,
    labels: np.ndarray,
    norms: np.ndarray,
    centre_norms: np.ndarray,
    n_features: int,
    squared_reach: float,
    is_at_reach: np.ndarray,
) -> None:
    """Move each row away from its own centre by its error, and as much nearer to all others.

    Mark the rows for which that error could move a centre into or out of reach.
    """
    # A dot product of d terms errs by at most d roundings of half of both squared lengths.
    relative_error = (n_features + 16) * _ROUNDING
    largest_centre_norm = centre_norms.max()
    errors, limits = np.empty(labels.size, np.float32), np.empty(labels.size, np.float32)
    for i in range(labels.size):
        limits[i] = squared_reach * (distances[groups[i], i] + _TINY)
        # Only the centres within reach count, and those cannot be much longer than the row.
        centre_norm = min(largest_centre_norm, 2.0 * (norms[i] + limits[i]))
        errors[i] = relative_error * (norms[i] + centre_norm + _TINY)
    # The limit has an error of its own.
    margin = np.float32(1.0 + squared_reach if squared_reach < np.inf else 0.0)
    for j in range(distances.shape[0]):
        for i in range(labels.size):
            distance, error = distances[j, i], errors[i]
            is_at_reach[i] |= (abs(distance - limits[i]) <= margin * error) & (groups[i] != j)
            shift = error if labels[i] == j else -error
            distances[j, i] = max(distance + shift, np.float32(0.0))
