"""Outlier p-values for clusters of any shape."""

import math

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._covering.convex_search import lloyd
from evtkmeans._covering.tuning import PLACING_SHARE, PLACING_STEPS, Tuning
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix
from evtkmeans._pvalues.calibration import Calibration, calibrated
from evtkmeans._pvalues.screening import is_tiny


def calibration_of(
    sample: Matrix, isolated_pieces: np.ndarray, rng: np.random.RandomState
) -> Calibration:
    """Place centres among some rows, but none on a tiny isolated piece; calibrate on the rest.

    The fit's own prototypes will not do. Its rows lie nearer to them than fresh ones would, and
    on wide data they do not see what lies off the leading axes.
    """
    sample = sample.astype(np.float64, copy=False)
    n_rows = sample.shape[0]
    coords = Coordinates.around(sample)
    placing, others = np.split(rng.permutation(n_rows), [int(PLACING_SHARE * n_rows)])
    in_tiny_piece = is_tiny(np.bincount(isolated_pieces))[isolated_pieces]
    placing = placing[~in_tiny_piece[placing]]
    if not len(placing):
        placing = others
    count = max(1, min(math.isqrt(n_rows), len(placing) // Tuning.least_size))
    with open_rows(sample[placing], coords, count) as rows:
        centres = lloyd(rows, rows.take(np.arange(count)), PLACING_STEPS, least=1)
    return calibrated(sample[others], coords, centres)
