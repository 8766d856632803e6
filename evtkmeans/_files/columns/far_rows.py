"""Find the few rows that lie so far out that they alone would decide the clusters."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

FAR = 4.0  # Times as far from the middle as any ordinary row.
LEAST_GROUP = 5  # So many far rows that lie together are a group, and no slips.
SAMPLE_ROWS = 20_000


def few(n_rows: int) -> int:
    """Return how many rows are few: five or a hundredth, but never over a tenth."""
    return min(max(LEAST_GROUP, n_rows // 100), n_rows // 10)


def are_far(X: Any) -> np.ndarray:
    """Tell which rows are far, before their columns have been scaled."""
    if sparse.issparse(X):  # Its columns have no middle, and most of their values are rare.
        return np.zeros(X.shape[0], bool)
    share = few(len(X)) / len(X)
    low, high = _quantiles(X, [share, 1 - share])
    # Far rows swell the standard deviations, but not these ranges.
    distances, radius = _from_the_middle(X, np.where(high > low, high - low, np.inf))
    return distances > FAR * radius


def are_strays(X: Any) -> np.ndarray:
    """Tell which rows, as they are to be clustered, are far and belong to no far group."""
    if sparse.issparse(X):
        return np.zeros(X.shape[0], bool)
    distances, radius = _from_the_middle(X, 1.0)
    is_stray = distances > FAR * radius
    far = X[is_stray]
    if len(far) >= LEAST_GROUP:
        neighbours, _ = KDTree(far).query(far, LEAST_GROUP)
        is_stray[is_stray] = neighbours[:, -1] > radius
    return is_stray


def without(X: Any, is_left_out: np.ndarray) -> Any:
    """Return the other rows, with no copy if those are all."""
    return X[~is_left_out] if is_left_out.any() else X


def _from_the_middle(X: np.ndarray, units: Any) -> tuple[np.ndarray, float]:
    """Return each row's distance, and that within which all but a few lie."""
    with np.errstate(all="ignore"):
        offsets = X - _quantiles(X, 0.5)
        offsets /= units
        distances = np.sqrt(np.vecdot(offsets, offsets))
    radius = np.sort(distances)[-1 - few(len(X))]
    return distances, radius or np.inf  # If the others are all alike, the few are all there is.


def _quantiles(X: np.ndarray, shares: Any) -> np.ndarray:
    return np.quantile(X[:: max(1, len(X) // SAMPLE_ROWS)], shares, axis=0, method="nearest")
