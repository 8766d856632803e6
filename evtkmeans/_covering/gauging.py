"""Outlier p-values for clusters of any shape."""

import math

import numpy as np

from evtkmeans._covering.prototypes import LLOYD_STEPS, lloyd
from evtkmeans._frame import Frame, Matrix
from evtkmeans._model import open_rows
from evtkmeans._outliers import Gauge, calibrated, is_tiny

PLACING_SHARE = 0.3
LEAST_ROWS_PER_CENTRE = 5


def gauge_of(sample: Matrix, islands: np.ndarray, stream: np.random.RandomState) -> Gauge:
    """Place centres among some rows, but none on a tiny island, and gauge the others by them.

    The fit's own prototypes will not do. Its rows lie nearer to them than fresh ones would, and
    on wide data they do not see what lies off the leading axes.
    """
    sample, n_rows = sample.astype(np.float64, copy=False), sample.shape[0]
    frame, order = Frame.around(sample), stream.permutation(n_rows)
    placing, others = np.split(order, [int(PLACING_SHARE * n_rows)])
    placing = placing[~is_tiny(np.bincount(islands))[islands[placing]]]
    placing = placing if len(placing) else others
    count = max(1, min(math.isqrt(n_rows), len(placing) // LEAST_ROWS_PER_CENTRE))
    with open_rows(sample[placing], frame, count) as rows:
        centres = lloyd(rows, rows.take(np.arange(count)), LLOYD_STEPS, 1)
    return calibrated(sample[others], frame, centres)
