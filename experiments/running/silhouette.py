"""The exact Silhouette of many labellings, in one blocked pass over the distances."""

import math
from collections.abc import Sequence

import numpy as np

from evtkmeans._internal_api import allocating, threads_for

BLOCK = 256


def silhouette_scores(X: np.ndarray, labellings: Sequence[np.ndarray]) -> list[float]:
    """Return each labelling's mean Silhouette: NaN for one label, or for as many as rows."""
    X = np.subtract(X, X.mean(axis=0), dtype=np.float64, order="C")
    codes = np.array([np.unique(labels, return_inverse=True)[1] for labels in labellings])
    # Every cluster of every labelling gets a slot, in which distances to its rows are summed.
    bounds = np.append(0, np.cumsum(codes.max(axis=1) + 1))
    slots = codes + bounds[:-1, None]
    sizes = np.bincount(slots.ravel())
    norms = np.einsum("nd,nd->n", X, X)
    n_blocks = math.ceil(len(X) / BLOCK)
    totals = np.empty((n_blocks, len(codes)))

    def score_blocks(first: int, last: int) -> None:
        for block in range(first, last):
            rows = np.arange(block * BLOCK, min((block + 1) * BLOCK, len(X)))
            columns = X[rows].T
            sums = np.zeros((bounds[-1], len(rows)))
            for start in range(0, len(X), BLOCK):
                _add_distances(X[start : start + BLOCK] @ columns, start, rows, norms, slots, sums)
            _block_silhouettes(sums, rows, slots, bounds, sizes, totals[block])

    with threads_for(len(X) * len(X)) as threads:
        threads.split(score_blocks, n_blocks)
    n_clusters = np.diff(bounds)
    defined = (n_clusters > 1) & (n_clusters < len(X))
    return np.where(defined, totals.sum(axis=0) / len(X), np.nan).tolist()


@allocating
def _add_distances(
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
        line = products[j]
        norm = norms[start + j]
        for i in range(rows.size):
            both = norm + row_norms[i]
            squared = both - 2.0 * line[i]
            # A square root would magnify the rounding between equal rows.
            line[i] = math.sqrt(squared if squared > 1e-14 * both else 0.0)
    for labelling in range(slots.shape[0]):
        for j in range(products.shape[0]):
            line = products[j]
            total = sums[slots[labelling, start + j]]
            for i in range(rows.size):
                total[i] += line[i]


@allocating
def _block_silhouettes(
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
            own = slots[labelling, rows[i]]
            between = np.inf
            for slot in range(bounds[labelling], bounds[labelling + 1]):
                if slot != own:
                    between = min(between, sums[slot, i] / sizes[slot])
            within = sums[own, i] / (sizes[own] - 1)
            if sizes[own] > 1 and max(within, between) > 0.0:
                out[labelling] += (between - within) / max(within, between)
