"""Outlier p-values: how often a training row lies as far out as a given one.

A row's *score* is its distance from the nearest centre, over that cluster's typical radius. The
scores of all clusters are pooled, so a small cluster borrows its tail from the others.
"""

from dataclasses import dataclass

import numpy as np

from evtkmeans._core.model import open_rows
from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, dense
from evtkmeans._kernels.gpd import solve_gpd
from evtkmeans._pickles import Renames

SAMPLE_ROWS = 10_000  # More resolve a smaller p-value, and slow every fit.
# A cluster is taken for outliers if it is tiny, or small and far wider than the others. Higher
# limits catch larger clumps, and flag more real clusters. But where such clusters would hold more
# than the last share between them, they are the rule.
TINY_SHARE, TINY_ROWS, ALL_TINY_SHARE = 0.02, 5, 0.03
WIDE_RADIUS, ALL_WIDE_SHARE = 3.0, 0.048
APART_RADII = 2.0  # A wide cluster this far from the rest is real. Scattered outliers enclose it.
POOLED_ROWS = 10  # What each radius borrows from the pooled one: less variance, but more bias.
MOST_OUTLIER_SHARE = 0.1  # Past this share, rows beyond a gap count as regular.
FENCE_STEPS, LEAST_FENCE = 3.0, 1.15  # A nearer fence drops more outliers, and more of a real tail.
TAIL_SHARE, LEAST_TAIL_ROWS = 0.015, 40  # A longer tail is fitted more firmly, but is less a GPD.
ROWS_PER_LEVEL = 10  # A column with this many rows for each of its values is discrete.
STANDARD_ERRORS = 1.0  # Added to the tail's scale and shape: fewer false alarms, and less power.
BODY_POINTS = 100
_TIED = 1e-5  # The relative difference below which two scores are one.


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
        scores = distances / self.radii[groups] / (1.0 + _TIED)
        excesses, within = scores - self.body[-1, 0], np.interp(scores, *self.body.T)
        chances = np.where(excesses > 0, _beyond(excesses, self.tail), within)
        return np.maximum(chances, np.finfo(float).tiny)


def calibrated(
    sample: Matrix, coords: Coordinates, centres: np.ndarray, masses: np.ndarray | None = None
) -> Calibration:
    """Calibrate on a sample, with centres in `coords`.

    If the centres are means of rows that include the sample, `masses` count those rows.
    """
    groups, own = _nearest(sample, coords, centres)
    # A row has pulled its centre toward itself. A fresh one would lie farther off.
    stretch = np.ones(len(centres)) if masses is None else 1.0 + 1.0 / np.maximum(masses - 1, 1)
    counts, radii = np.bincount(groups, minlength=len(centres)), _medians(own, groups, len(centres))
    radii *= stretch
    typical = np.median(radii[groups]) or own.mean() or 1e-9
    is_large, is_wide = (counts > 0) & ~is_tiny(counts), _is_wide(counts, radii / typical)
    regular, narrow = is_large & ~is_wide, centres[is_large & ~is_wide]
    for wide in np.flatnonzero(is_large & is_wide):
        regular[wide] = _is_apart(coords.enter_centres(dense(sample[groups == wide])), narrow)
    radii = (counts * radii + POOLED_ROWS * typical) / (counts + POOLED_ROWS)
    centres, radii, stretch = centres[regular], radii[regular], stretch[regular]
    if not regular.all():
        groups, own = _nearest(sample, coords, centres)
    scores = own * (stretch / radii)[groups]
    is_outlier = scores > (fence := _fence(_distinct(scores)))
    if is_outlier.any():  # The fringe of a wide cluster can lie nearest to a tight one.
        is_outlier[is_outlier] = _least_scores(sample[is_outlier], coords, centres, radii) > fence
    if len(far := np.flatnonzero(is_outlier)):
        squared = _squares_of_rare_values(sample, far, coords, centres[groups[far]])
        is_outlier[far] = np.sqrt(squared) * (stretch / radii)[groups[far]] > fence
    return Calibration(coords, centres, radii, *_survival_function(np.sort(scores[~is_outlier])))


def is_tiny(counts: np.ndarray) -> np.ndarray:
    """Tell which clusters are so small that they may be clumps of outliers."""
    total = counts.sum()
    limit = min(max(TINY_SHARE * total, TINY_ROWS), 0.25 * total / len(counts))
    while counts[counts < limit].sum() > max(ALL_TINY_SHARE * total, TINY_ROWS):
        limit /= 2
    return counts < limit


def _is_wide(counts: np.ndarray, relative_radii: np.ndarray) -> np.ndarray:
    limit = WIDE_RADIUS
    while counts[relative_radii > limit].sum() > ALL_WIDE_SHARE * counts.sum():
        limit *= 2
    return relative_radii > limit


def _is_apart(members: np.ndarray, others: np.ndarray) -> bool:
    """Tell whether rows form a group of their own, away from the `others`, which are centres."""
    middle = members.mean(axis=0)
    radius = np.median(np.linalg.norm(members - middle, axis=1))
    return bool(np.linalg.norm(others - middle, axis=1).min(initial=np.inf) > APART_RADII * radius)


def _squares_of_rare_values(
    sample: Matrix, far: np.ndarray, coords: Coordinates, centres: np.ndarray
) -> np.ndarray:
    """Return the far rows' squared distances from their centres, less what common values add.

    In a discrete column, such as a count or a yes or no, the step to the next value is no gap.
    """
    rows = dense(sample[far])
    squares = np.square(coords.enter_centres(rows) - centres)
    telling = (squares > 0.02 * squares.sum(axis=1, keepdims=True)).any(axis=0)
    for column, values in zip(np.flatnonzero(telling), dense(sample[:, telling]).T, strict=True):
        levels, counts = np.unique(values, return_counts=True)
        if len(levels) * ROWS_PER_LEVEL <= len(values):
            steps = np.diff(levels, prepend=-np.inf, append=np.inf)
            # A value that occurs once is common enough if it follows on from the others.
            usual = 2.0 * np.diff(levels[counts > 1]).min(initial=np.inf)
            follows = (np.minimum(steps[1:], steps[:-1]) <= usual) & (usual < np.inf)
            is_common = ((counts > 1) | follows)[np.searchsorted(levels, rows[:, column])]
            squares[is_common, column] = 0.0
    return squares.sum(axis=1)


def _medians(values: np.ndarray, groups: np.ndarray, n_groups: int) -> np.ndarray:
    order, counts = np.argsort(values), np.bincount(groups, minlength=n_groups)
    order = order[np.argsort(groups[order], kind="stable")]
    return values[order[np.minimum(counts.cumsum() - (counts + 1) // 2, len(values) - 1)]]


def _nearest(X: Matrix, coords: Coordinates, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's nearest centre, and its distance from that."""
    with open_rows(X, coords, len(centres)) as rows:
        groups = rows.in_float64().nearest(inside := _moved(centres, coords, rows.coords))
        return groups, np.sqrt(rows.residuals(inside, groups))


def _least_scores(
    X: Matrix, coords: Coordinates, centres: np.ndarray, radii: np.ndarray
) -> np.ndarray:
    with open_rows(X, coords, len(centres)) as rows:
        squared = np.empty((len(centres), rows.n_rows), rows.dtype)
        rows.measure(_moved(centres, coords, rows.coords), squared)
    return (np.sqrt(squared) / radii[:, None]).min(axis=0)


def _moved(centres: np.ndarray, old: Coordinates, new: Coordinates) -> np.ndarray:
    return centres + (old.origin - new.origin) / old.unit


def _distinct(scores: np.ndarray) -> np.ndarray:
    """Sort, and keep one of each run of ties. A heap of equal rows shows nothing of a tail."""
    scores = np.sort(scores)
    return scores[np.diff(scores, prepend=-1.0) > 1e-9 * scores]


def _fence(scores: np.ndarray) -> float:
    """Return where a gap sets off the top of the ascending scores. A heavy tail has no such gap.

    Suppose that the top `j` are outliers. The rest then have a tail of their own, and a fence
    stands a few of its steps past its end. That holds if most of the `j` lie beyond the fence.
    """
    logs = np.log(np.maximum(scores[::-1], 1e-3))
    n_outliers = np.arange(1, int(MOST_OUTLIER_SHARE * len(scores)) + 1)
    depth = min(max(LEAST_TAIL_ROWS, len(scores) // 20), len(scores) // 3)
    sums = np.append(0.0, logs.cumsum())
    # Hill's estimate: the mean step, in logarithms, between the farthest rows.
    steps = (sums[n_outliers + depth] - sums[n_outliers]) / max(depth, 1) - logs[n_outliers + depth]
    fences = logs[n_outliers] + np.maximum(FENCE_STEPS * steps, np.log(LEAST_FENCE))
    beyond = np.searchsorted(-logs, -fences)
    return float(np.exp(fences[beyond >= 0.9 * n_outliers].min(initial=np.inf)))


def _survival_function(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the body and the tail of the ascending scores."""
    n = len(scores)
    n_tail = min(max(int(TAIL_SHARE * n), LEAST_TAIL_ROWS), n // 4)
    while True:
        ranks = np.geomspace(n, n_tail + 1, BODY_POINTS).round().astype(int)
        points = np.unique(scores[n - ranks])
        excesses = scores[scores > points[-1] * (1.0 + _TIED)] - points[-1]
        tail = _tail(excesses, points, n)
        # Steps and clumps among the top scores are no GPD's. The body then goes on over them.
        counted = (len(excesses) - np.searchsorted(excesses, excesses * (1.0 - _TIED))) / (n + 1)
        if not ((counted > 2.0 * _beyond(excesses, tail)) & (counted > 2.5 / n)).any():
            break
        n_tail //= 2
    as_high = n - np.searchsorted(scores, points / (1.0 + _TIED))
    return np.column_stack([points, (as_high + 1) / (n + 1)]), tail


def _tail(excesses: np.ndarray, points: np.ndarray, n_rows: int) -> np.ndarray:
    """Return the share of the rows past the body, and the scale and shape of their GPD."""
    scale, shape = excesses.mean() if len(excesses) else 0.1 * (points[-1] or 1.0), 0.0
    if len(excesses) >= 10:
        fitted = solve_gpd(excesses, None, np.nan, np.nan)
        scale, shape = fitted if fitted[1] > 0 else (scale, shape)
    elif len(points) > 1:  # The next score may lie as far past the last as that does.
        scale = max(scale, points[-1] - points[-2])
    # A tail that is too light raises more false alarms than one as much too heavy spares.
    margin = STANDARD_ERRORS / np.sqrt(max(len(excesses), 10))
    return np.array([(len(excesses) + 1) / (n_rows + 1), scale * (1.0 + margin), shape + margin])


def _beyond(excesses: np.ndarray, tail: np.ndarray) -> np.ndarray:
    share, scale, shape = tail
    return share * np.exp(-np.log1p(shape * np.maximum(excesses, 0.0) / scale) / shape)
