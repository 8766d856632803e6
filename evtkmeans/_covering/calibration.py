"""Outlier p-values for clusters of any shape."""

import math

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._covering.bunches import LEAST_ROWS_IN_A_MEAN
from evtkmeans._covering.convex_search import lloyd
from evtkmeans._covering.tuning import PLACING_SHARE, PLACING_STEPS, Tuning
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, dense
from evtkmeans._pvalues.calibration import Calibration, calibrated
from evtkmeans._pvalues.screening import is_tiny


def calibration_of(
    sample: Matrix, parts: np.ndarray, isolated_pieces: np.ndarray, rng: np.random.RandomState
) -> Calibration:
    """Place centres among some rows, but none on a clump of outliers; calibrate on the rest.

    Each of the `parts` gets a centre or more, since without one it would pass for outliers.

    The fit's own prototypes will not do. Its rows lie nearer to them than fresh ones would, and
    on wide data they do not see what lies off the leading axes.
    """
    sample = sample.astype(np.float64, copy=False)
    n_rows = sample.shape[0]
    coords = Coordinates.around(sample)
    in_a_clump = _are_clumps(np.bincount(isolated_pieces))[isolated_pieces]
    rows_per_centre = max(math.sqrt(n_rows), Tuning.least_size / PLACING_SHARE)
    placing: list[int] = []
    starts: list[int] = []
    for part in np.unique(parts[~in_a_clump]):
        own = rng.permutation(np.flatnonzero((parts == part) & ~in_a_clump))
        placing.extend(own[: max(int(PLACING_SHARE * len(own)), LEAST_ROWS_IN_A_MEAN)])
        starts.extend(own[: max(round(len(own) / rows_per_centre), 1)])
    others = np.setdiff1d(np.arange(n_rows), placing)
    centres = _means(sample[placing], coords, coords.enter_centres(dense(sample[starts])))
    return calibrated(sample[others] if len(others) else sample, coords, centres)


def _are_clumps(sizes: np.ndarray) -> np.ndarray:
    """Tell which pieces are tiny, and not merely the smallest in a run of many sizes."""
    is_clump = is_tiny(sizes)
    for piece in np.argsort(-sizes):
        if 2 * sizes[piece] >= sizes[~is_clump].min():
            is_clump[piece] = False
    return is_clump


def _means(X: Matrix, coords: Coordinates, starts: np.ndarray) -> np.ndarray:
    """Return the centres of a short k-means, without those that would give their rows away."""
    with open_rows(X, coords, len(starts)) as rows:
        centres = lloyd(rows, starts, PLACING_STEPS, least=1)
        totals, masses = rows.totals(rows.nearest(centres), len(centres))
    is_kept = masses >= min(LEAST_ROWS_IN_A_MEAN, masses.max())
    return totals[is_kept] / masses[is_kept, None]
