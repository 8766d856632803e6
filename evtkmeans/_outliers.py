"""Outlier p-values: how often a training row lies as far out as a given one.

A row's *score* is its distance from the nearest centre, over that cluster's typical radius. The
scores of all clusters are pooled, so a small cluster borrows its tail from the others.
"""

from dataclasses import dataclass

import numpy as np

from evtkmeans._frame import Frame, Matrix
from evtkmeans._kernels.gpd import solve_gpd
from evtkmeans._model import open_rows

SAMPLE_ROWS = 10_000
# A cluster is stray if it is tiny, or small and far wider than the others. But where stray ones
# would hold more than the last share between them, such clusters are the rule.
TINY_SHARE, TINY_ROWS, ALL_TINY_SHARE = 0.02, 5, 0.03
WIDE_RADIUS, ALL_WIDE_SHARE = 3.0, 0.06
POOLED_ROWS = 10  # Each radius borrows this many rows from the pooled one.
MOST_WILD_SHARE = 0.1
FENCE_STEPS, LEAST_FENCE = 3.0, 1.15
TAIL_SHARE, LEAST_TAIL_ROWS = 0.015, 40
DOUBT = 1.0  # The standard errors that are added to the scale and the shape of the tail.
BODY_POINTS = 100
_TIED = 1e-5  # The relative difference below which two scores are one.


@dataclass(frozen=True)
class Gauge:
    """Centres and radii in `frame`, and the chance of each score."""

    frame: Frame
    centres: np.ndarray
    radii: np.ndarray
    body: np.ndarray  # Rising scores, each with the share of rows that score as much.
    tail: np.ndarray  # The share past the last of those, and the scale and shape of its law.

    def pvalues(self, X: Matrix) -> np.ndarray:
        """Return the chance that a regular row scores as much as each of these."""
        groups, distances = _nearest(X, self.frame, self.centres)
        scores = distances / self.radii[groups] / (1.0 + _TIED)
        (share, scale, shape), excesses = self.tail, scores - self.body[-1, 0]
        beyond = share * np.exp(-np.log1p(shape * np.maximum(excesses, 0.0) / scale) / shape)
        chances = np.where(excesses > 0, beyond, np.interp(scores, *self.body.T))
        return np.maximum(chances, np.finfo(float).tiny)


def calibrated(
    sample: Matrix, frame: Frame, centres: np.ndarray, masses: np.ndarray | None = None
) -> Gauge:
    """Gauge a sample against centres in `frame`.

    If the centres are means of rows that include the sample, `masses` count those rows.
    """
    groups, own = _nearest(sample, frame, centres)
    # A row has pulled its centre toward itself. A fresh one would lie farther off.
    stretch = np.ones(len(centres)) if masses is None else 1.0 + 1.0 / np.maximum(masses - 1, 1)
    counts, radii = np.bincount(groups, minlength=len(centres)), _medians(own, groups, len(centres))
    radii *= stretch
    typical = np.median(radii[groups]) or own.mean() or 1e-9
    regular = (counts > 0) & ~is_tiny(counts) & ~_is_wide(counts, radii / typical)
    radii = (counts * radii + POOLED_ROWS * typical) / (counts + POOLED_ROWS)
    centres, radii, stretch = centres[regular], radii[regular], stretch[regular]
    if not regular.all():
        groups, own = _nearest(sample, frame, centres)
    scores = own * (stretch / radii)[groups]
    is_wild = scores > (fence := _fence(np.sort(scores)))
    if is_wild.any():  # The fringe of a wide cluster can lie nearest to a tight one.
        is_wild[is_wild] = _least_scores(sample[is_wild], frame, centres, radii) > fence
    return Gauge(frame, centres, radii, *_chances(np.sort(scores[~is_wild])))


def is_tiny(counts: np.ndarray) -> np.ndarray:
    """Tell which clusters are too small to vouch for their rows."""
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


def _medians(values: np.ndarray, groups: np.ndarray, n_groups: int) -> np.ndarray:
    order, counts = np.argsort(values), np.bincount(groups, minlength=n_groups)
    order = order[np.argsort(groups[order], kind="stable")]
    return values[order[np.minimum(counts.cumsum() - (counts + 1) // 2, len(values) - 1)]]


def _nearest(X: Matrix, frame: Frame, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's nearest centre, and its distance from that."""
    with open_rows(X, frame, len(centres)) as rows:
        groups = rows.steady().nearest(inside := _moved(centres, frame, rows.frame))
        return groups, np.sqrt(rows.residuals(inside, groups))


def _least_scores(X: Matrix, frame: Frame, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    with open_rows(X, frame, len(centres)) as rows:
        squared = np.empty((len(centres), rows.n_rows), rows.dtype)
        rows.measure(_moved(centres, frame, rows.frame), squared)
    return (np.sqrt(squared) / radii[:, None]).min(axis=0)


def _moved(centres: np.ndarray, old: Frame, new: Frame) -> np.ndarray:
    return centres + (old.origin - new.origin) / old.unit


def _fence(scores: np.ndarray) -> float:
    """Return where a gap sets off the top of the ascending scores. A heavy tail has no such gap.

    Suppose that the top `j` are wild. The rest then have a tail of their own, and a fence stands a
    few of its steps past its end. The supposition holds if most of the `j` lie beyond the fence.
    """
    logs = np.log(np.maximum(scores[::-1], 1e-3))
    wild = np.arange(1, int(MOST_WILD_SHARE * len(scores)) + 1)
    depth = min(max(LEAST_TAIL_ROWS, len(scores) // 20), len(scores) // 3)
    sums = np.append(0.0, logs.cumsum())
    # Hill's estimate: the mean step, in logarithms, between the farthest rows.
    steps = (sums[wild + depth] - sums[wild]) / max(depth, 1) - logs[wild + depth]
    fences = logs[wild] + np.maximum(FENCE_STEPS * steps, np.log(LEAST_FENCE))
    beyond = np.searchsorted(-logs, -fences)
    return float(np.exp(fences[beyond >= 0.8 * wild].min(initial=np.inf)))


def _chances(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the body and the tail of the ascending scores."""
    n = len(scores)
    n_tail = min(max(int(TAIL_SHARE * n), LEAST_TAIL_ROWS), n // 4)
    ranks = np.geomspace(n, n_tail + 1, BODY_POINTS).round().astype(int)
    points = np.unique(scores[n - ranks])
    as_high = n - np.searchsorted(scores, points / (1.0 + _TIED))
    excesses = scores[scores > points[-1] * (1.0 + _TIED)] - points[-1]
    scale, shape = excesses.mean() if len(excesses) else 0.1 * (points[-1] or 1.0), 0.0
    if len(excesses) >= 10:
        fitted = solve_gpd(excesses, None, np.nan, np.nan)
        scale, shape = fitted if fitted[1] > 0 else (scale, shape)
    # A tail that is too light raises more false alarms than one as much too heavy spares.
    doubt = DOUBT / np.sqrt(max(len(excesses), 10))
    scale, shape = scale * (1.0 + doubt), shape + doubt
    body = np.column_stack([points, (as_high + 1) / (n + 1)])
    return body, np.array([(len(excesses) + 1) / (n + 1), scale, shape])
