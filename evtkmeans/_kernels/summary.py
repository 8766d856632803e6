"""What both solvers need to know of a sample before they start."""

import numpy as np

from evtkmeans._kernels.compiler import inlined, reduction

# The likelihood of a smaller sample can have several peaks, so it is searched more widely.
SMALL_SAMPLE = 60


@inlined
def weight_of(weights: np.ndarray | None, i: int) -> float:
    """Return a value's weight. None means that all are 1."""
    return 1.0 if weights is None else weights[i]


@reduction
def summarise(values: np.ndarray, weights: np.ndarray | None) -> tuple[float, float, float]:
    """Return the least value, the mean and the largest. Weights sum to the number of values."""
    # The bits of a float, with the negative ones flipped, sort as it does and are vectorised.
    bits = values.view(np.int64)
    least, largest, total = 2**63 - 1, -(2**63 - 1), 0.0
    for i in range(values.size):
        key = _flip_negative(bits[i])
        least, largest = min(least, key), max(largest, key)
        total += weight_of(weights, i) * values[i]
    low = np.int64(_flip_negative(least)).view(np.float64)
    high = np.int64(_flip_negative(largest)).view(np.float64)
    return low, total / values.size, high


@inlined
def _flip_negative(bits: int) -> int:
    return bits ^ ((bits >> 63) & (2**63 - 1))
