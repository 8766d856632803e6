"""Find the few rows that lie so far out that they alone would decide the number of clusters."""

from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.prepared import Prepared
from evtkmeans._files.table import listed

FAR = 4.0  # Times as far from the middle as any ordinary row.
SAMPLE_ROWS = 20_000

Selection = np.ndarray | slice
ALL = slice(None)  # Unlike a mask, it copies no rows.


def few(n_rows: int) -> int:
    """Return how many rows are few: five or a hundredth, but never over a tenth."""
    return min(max(5, n_rows // 100), n_rows // 10)


def regular_rows(rows: Prepared, is_standardised: bool) -> Selection:
    """Return the rows that are not wild, and name the others in a warning."""
    is_wild = _are_far(rows.recoded, is_standardised)
    if not is_wild.any():
        return ALL
    places = [rows.table.place(row) for row in np.flatnonzero(rows.kept)[is_wild]]
    rows.table.notes.append(
        "Warning: these rows lie far from all others, and were kept from swaying the scaling and "
        f"the choice of k: {listed(places, 5)}. They are labelled all the same."
    )
    return ~is_wild


def _are_far(X: Any, is_standardised: bool) -> np.ndarray:
    n_rows = X.shape[0]
    if sparse.issparse(X):  # Its columns have no middle, and most of their values are rare.
        return np.zeros(n_rows, bool)
    share = few(n_rows) / n_rows
    sample = X[:: max(1, n_rows // SAMPLE_ROWS)]
    low, middle, high = np.quantile(sample, [share, 0.5, 1 - share], axis=0, method="nearest")
    with np.errstate(all="ignore"):
        offsets = X - middle
        if is_standardised:  # By the ranges, since wild rows swell the standard deviations.
            offsets /= np.where(high > low, high - low, np.inf)
        distances = np.sqrt(np.vecdot(offsets, offsets))
    radius = np.sort(distances)[-1 - few(n_rows)]
    return (distances > FAR * radius) & (radius > 0)
