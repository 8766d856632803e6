"""Outlier p-values for clusters of any shape."""

import math

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._covering.bunches import LEAST_ROWS_IN_A_MEAN
from evtkmeans._covering.convex_search import lloyd
from evtkmeans._covering.tuning import PLACING_SHARE, PLACING_STEPS, Tuning
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix
from evtkmeans._pvalues.calibration import Calibration, calibrated
from evtkmeans._pvalues.screening import ALL_WIDE_SHARE, is_tiny


def calibration_of(
    sample: Matrix,
    copies: np.ndarray,
    parts: np.ndarray,
    isolated_pieces: np.ndarray,
    rng: np.random.RandomState,
) -> Calibration:
    """Place centres among some rows, but none on a clump of outliers; calibrate on the rest.

    Equal rows share a number in `copies`. A *part* is a connected piece of a cluster. Each gets a
    centre or more, since without one it would pass for outliers.

    The fit's own prototypes will not do. Its rows lie nearer to them than fresh ones would, and
    on wide data they do not see what lies off the leading axes.
    """
    sample = sample.astype(np.float64, copy=False)
    n_rows = sample.shape[0]
    coords = Coordinates.around(sample)
    in_a_clump = _is_in_a_clump(isolated_pieces)
    # Parts too small to spare rows for a centre count as one, so that some remain to calibrate on.
    is_small = (PLACING_SHARE * np.bincount(parts) < LEAST_ROWS_IN_A_MEAN)[parts]
    in_an_ordinary_part = ~is_small & ~_is_in_a_clump(parts)
    parts = np.where(is_small, -1, parts)
    shuffled = rng.permutation(n_rows)
    shuffled = shuffled[~in_a_clump[shuffled]]
    is_placing = np.zeros(n_rows, bool)
    centres, is_no_clump = [], []
    for part in np.unique(parts[shuffled]):
        own = shuffled[parts[shuffled] == part]
        placing = _placing_rows(own, copies)
        is_placing[placing] = True
        count = _n_centres(len(own), len(placing), n_rows)
        means = _means(sample[placing], coords, count)
        stands_for_an_ordinary_part = len(means) == 1 and in_an_ordinary_part[own[0]]
        for mean in means:
            centres.append(mean)
            is_no_clump.append(stands_for_an_ordinary_part)
    others = sample if is_placing.all() else sample[~is_placing]
    return calibrated(others, coords, np.array(centres), is_no_clump=np.array(is_no_clump))


def _placing_rows(shuffled: np.ndarray, copies: np.ndarray) -> np.ndarray:
    """Return the first share of the distinct rows. A mean of copies would be the row itself."""
    _, firsts = np.unique(copies[shuffled], return_index=True)
    distinct = shuffled[np.sort(firsts)]
    count = max(int(PLACING_SHARE * len(distinct)), LEAST_ROWS_IN_A_MEAN)
    return distinct[:count]


def _is_in_a_clump(groups: np.ndarray) -> np.ndarray:
    """Tell which rows are in a tiny group, unless groups of ever larger sizes follow on from it."""
    sizes = np.bincount(groups)
    is_clump = is_tiny(sizes)
    for group in np.argsort(-sizes):
        if 2 * sizes[group] >= sizes[~is_clump].min():
            is_clump[group] = False
    return is_clump[groups]


def _n_centres(n_own: int, n_placing: int, n_rows: int) -> int:
    """Return how many centres a part gets. All parts together get about `sqrt(n_rows)`."""
    if n_own <= ALL_WIDE_SHARE * n_rows:
        return 1  # If it were divided, a wide half would pass for outliers around the other.
    return max(1, min(round(n_own / math.sqrt(n_rows)), n_placing // Tuning.least_size))


def _means(X: Matrix, coords: Coordinates, count: int) -> np.ndarray:
    """Return the centres of a short k-means, without those that would give their rows away."""
    with open_rows(X, coords, count) as rows:
        centres = lloyd(rows, rows.take(np.arange(count)), PLACING_STEPS, least=1)
        totals, masses = rows.totals(rows.nearest(centres), len(centres))
    is_kept = masses >= min(LEAST_ROWS_IN_A_MEAN, masses.max())
    return totals[is_kept] / masses[is_kept, None]
