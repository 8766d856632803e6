"""Outlier p-values: how often a training row lies as far out as a given one.

A row's *score* is its distance from the nearest centre, over that cluster's typical radius. The
scores of all clusters are pooled, so a small cluster borrows its tail from the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix
from evtkmeans._pickles import Renames
from evtkmeans._pvalues import screening
from evtkmeans._pvalues.survival import TIED, chance_in_tail, survival_function

SAMPLE_ROWS = 10_000  # More resolve a smaller p-value, and slow every fit.
POOLED_ROWS = 10  # What each radius borrows from the pooled one: less variance, but more bias.
MOST_DEFERRED_VALUES = 1 << 22  # A model holds a sample of up to this size until it is needed.


@dataclass(frozen=True)
class Calibration(Renames):
    """Centres and radii in `coords`, and the chance of each score."""

    coords: Coordinates
    centres: np.ndarray
    radii: np.ndarray
    body: np.ndarray  # Rising scores, each with the share of rows that score as much.
    tail: np.ndarray  # The share past the last of those, and the scale and shape of its GPD.

    def pvalues(self, X: Matrix) -> np.ndarray:
        """Return the chance that a regular row scores as much as each of these."""
        groups, distances = _nearest(X, self.coords, self.centres)
        scores = distances / self.radii[groups] / (1.0 + TIED)
        excesses = scores - self.body[-1, 0]
        in_body = np.interp(scores, self.body[:, 0], self.body[:, 1])
        chances = np.where(excesses > 0, chance_in_tail(excesses, self.tail), in_body)
        return np.maximum(chances, np.finfo(float).tiny)


def deferred(
    sample: Matrix, coords: Coordinates, centres: np.ndarray, masses: np.ndarray
) -> Calibration | Callable[[], Calibration]:
    """Return a function that calibrates, since few fits are ever asked for p-values.

    That function holds the sample, so a large one is calibrated on at once.
    """
    if sample.size > MOST_DEFERRED_VALUES:
        return calibrated(sample, coords, centres, masses)
    return partial(calibrated, sample, coords, centres, masses)


def calibrated(
    sample: Matrix,
    coords: Coordinates,
    centres: np.ndarray,
    masses: np.ndarray | None = None,
    is_no_clump: np.ndarray | bool = False,
) -> Calibration:
    """Calibrate on a sample, with centres in `coords`.

    If the centres are means of rows that include the sample, `masses` count those rows.
    `is_no_clump` marks the clusters that must not be taken for outliers for being tiny.
    """
    k = len(centres)
    groups, distances = _nearest(sample, coords, centres)
    counts = np.bincount(groups, minlength=k)
    # A row has pulled its centre toward itself. A fresh one would lie farther off.
    stretch = np.ones(k) if masses is None else 1.0 + 1.0 / np.maximum(masses - 1, 1)
    radii = _medians(distances, groups, counts) * stretch
    typical = np.median(radii[groups]) or distances.mean() or 1e-9

    regular = screening.regular_clusters(
        sample, groups, coords, centres, radii / typical, is_no_clump
    )
    radii = (counts * radii + POOLED_ROWS * typical) / (counts + POOLED_ROWS)
    if not regular.all():
        centres, radii, stretch = centres[regular], radii[regular], stretch[regular]
        groups, distances = _nearest(sample, coords, centres)
    factors = (stretch / radii)[groups]
    scores = distances * factors

    fence = screening.fence(scores)
    far = np.flatnonzero(scores > fence)
    if len(far):  # The fringe of a wide cluster can lie nearest to a tight one.
        far = far[_least_scores(sample[far], coords, centres, radii) > fence]
    if len(far):
        squared = screening.squares_of_rare_values(sample, far, coords, centres[groups[far]])
        far = far[np.sqrt(squared) * factors[far] > fence]
    body, tail = survival_function(np.sort(np.delete(scores, far)))
    return Calibration(coords, centres, radii, body, tail)


def _medians(values: np.ndarray, groups: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return each group's upper median. That of an empty group means nothing."""
    by_value = np.argsort(values)
    by_group = by_value[np.argsort(groups[by_value], kind="stable")]
    middles = counts.cumsum() - (counts + 1) // 2
    return values[by_group[np.minimum(middles, len(values) - 1)]]


def _nearest(X: Matrix, coords: Coordinates, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's nearest centre, and its distance from that."""
    with open_rows(X, coords, len(centres)) as rows:
        centres = _moved(centres, coords, rows.coords)
        groups = rows.in_float64().nearest(centres)
        return groups, np.sqrt(rows.residuals(centres, groups))


def _least_scores(
    X: Matrix, coords: Coordinates, centres: np.ndarray, radii: np.ndarray
) -> np.ndarray:
    with open_rows(X, coords, len(centres)) as rows:
        squared = np.empty((len(centres), rows.n_rows), rows.dtype)
        rows.measure(_moved(centres, coords, rows.coords), squared)
    return (np.sqrt(squared) / radii[:, None]).min(axis=0)


def _moved(centres: np.ndarray, old: Coordinates, new: Coordinates) -> np.ndarray:
    return centres + (old.origin - new.origin) / old.unit
