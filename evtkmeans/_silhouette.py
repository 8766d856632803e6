"""The exact Silhouette of many labellings, in one blocked pass over the distances."""

from collections.abc import Sequence

import numpy as np

from evtkmeans._kernels.silhouette import add_distances, block_silhouettes
from evtkmeans._threads import threads_for

BLOCK = 256


def silhouette_scores(
    X: np.ndarray, labellings: Sequence[np.ndarray], scored: np.ndarray | None = None
) -> list[float]:
    """Return each labelling's mean Silhouette over the `scored` rows, by default all of them.

    It is NaN for one label, and for as many labels as rows.
    """
    X = np.subtract(X, X.mean(axis=0), dtype=np.float64, order="C")
    scored = np.arange(len(X)) if scored is None else scored
    codes = np.array([np.unique(labels, return_inverse=True)[1] for labels in labellings])
    # Every cluster of every labelling gets a slot, in which distances to its rows are summed.
    bounds = np.append(0, np.cumsum(codes.max(axis=1) + 1))
    slots = codes + bounds[:-1, None]
    sizes, norms = np.bincount(slots.ravel()), np.einsum("nd,nd->n", X, X)
    totals = np.empty((-(-len(scored) // BLOCK), len(codes)))

    def score_blocks(first: int, last: int) -> None:
        for block in range(first, last):
            rows = scored[block * BLOCK : (block + 1) * BLOCK]
            columns, sums = X[rows].T, np.zeros((bounds[-1], len(rows)))
            for start in range(0, len(X), BLOCK):
                add_distances(X[start : start + BLOCK] @ columns, start, rows, norms, slots, sums)
            block_silhouettes(sums, rows, slots, bounds, sizes, totals[block])

    with threads_for(len(X) * len(scored)) as threads:
        threads.split(score_blocks, len(totals))
    defined = (np.diff(bounds) > 1) & (np.diff(bounds) < len(X))
    return np.where(defined, totals.sum(axis=0) / len(scored), np.nan).tolist()
