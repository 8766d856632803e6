"""Histograms of the outsiders' squared distances. Those of several chunks add up."""

import numpy as np

from evtkmeans._kernels.compiler import allocating
from evtkmeans._kernels.summary import weight_of

# A coarse bin is the exponent and the first seven bits of a float64: a 128th of an octave.
COARSE_SHIFT = 45
COARSE_BINS = 4096
# The fine bins: one for the least distance, then the tail, then the coarse bin in which it ends.
TAIL_BINS = 1024
EDGE_BINS = 1024
FINE_BINS = 1 + TAIL_BINS + EDGE_BINS


@allocating
def add_coarse(
    distances: np.ndarray,
    groups: np.ndarray,
    weights: np.ndarray | None,
    first_bins: np.ndarray,
    counts: np.ndarray,
    least: np.ndarray,
    largest: np.ndarray,
) -> None:
    """Count each cluster's outsiders in logarithmic bins, and track their range."""
    for j in range(distances.shape[0]):
        low, high = least[j], largest[j]
        for i in range(groups.size):
            if groups[i] != j and weight_of(weights, i) > 0.0:
                distance = np.float64(distances[j, i])
                index = (np.float64(distance).view(np.int64) >> COARSE_SHIFT) - first_bins[j]
                counts[j, min(max(index, 0), COARSE_BINS - 1)] += weight_of(weights, i)
                low, high = min(low, distance), max(high, distance)
        least[j], largest[j] = low, high


@allocating
def add_fine(
    distances: np.ndarray,
    groups: np.ndarray,
    weights: np.ndarray | None,
    edges: np.ndarray,
    counts: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Count and sum the outsiders in the fine bins that each cluster's three edges mark out."""
    for j in range(distances.shape[0]):
        least, low, high = edges[j, 0], edges[j, 1], edges[j, 2]
        for i in range(groups.size):
            distance = np.float64(distances[j, i])
            if distance < high and groups[i] != j:
                if distance <= least:
                    index = 0
                elif distance < low:
                    index = 1 + int(TAIL_BINS * (distance - least) / (low - least))
                else:
                    index = 1 + TAIL_BINS + int(EDGE_BINS * (distance - low) / (high - low))
                index = min(index, FINE_BINS - 1)
                counts[j, index] += weight_of(weights, i)
                sums[j, index] += weight_of(weights, i) * distance
