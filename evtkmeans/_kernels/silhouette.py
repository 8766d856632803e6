"""The inner loops of the Silhouette."""

import math

import numpy as np

from evtkmeans._kernels.compiler import kernel


@kernel
def add_distances(
    products: np.ndarray,
    start: int,
    rows: np.ndarray,
    norms: np.ndarray,
    slots: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Turn dot products, of the rows from `start` on with `rows`, into distances, and sum them."""
    row_norms = norms[rows]
    for j in range(products.shape[0]):
        line, norm = products[j], norms[start + j]
        for i in range(rows.size):
            both = norm + row_norms[i]
            squared = both - 2.0 * line[i]
            # A square root would magnify the rounding between equal rows.
            line[i] = math.sqrt(squared if squared > 1e-14 * both else 0.0)
    for labelling in range(slots.shape[0]):
        for j in range(products.shape[0]):
            line, total = products[j], sums[slots[labelling, start + j]]
            for i in range(rows.size):
                total[i] += line[i]


@kernel
def block_silhouettes(
    sums: np.ndarray,
    rows: np.ndarray,
    slots: np.ndarray,
    bounds: np.ndarray,
    sizes: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write, for each labelling, the sum of the Silhouettes of `rows`."""
    for labelling in range(slots.shape[0]):
        out[labelling] = 0.0
        for i in range(rows.size):
            own, between = slots[labelling, rows[i]], np.inf
            for slot in range(bounds[labelling], bounds[labelling + 1]):
                if slot != own:
                    between = min(between, sums[slot, i] / sizes[slot])
            within = sums[own, i] / (sizes[own] - 1)
            if sizes[own] > 1 and max(within, between) > 0.0:
                out[labelling] += (between - within) / max(within, between)
