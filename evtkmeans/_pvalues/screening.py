"""Find the outliers among the training rows, which must not pass for regular ones."""

import numpy as np

from evtkmeans._data.coordinates import Coordinates
from evtkmeans._data.matrices import Matrix, dense
from evtkmeans._pvalues.survival import LEAST_TAIL_ROWS

# A cluster is taken for outliers if it is tiny, or small and far wider than the others. Higher
# limits catch larger clumps, and flag more real clusters.
TINY_SHARE = 0.02  # A tiny cluster holds less than this share of the rows,
TINY_ROWS = 5  # or fewer rows than this.
ALL_TINY_SHARE = 0.03  # If the tiny clusters hold more between them, such clusters are the rule.
WIDE_RADIUS = 3.0  # A wide cluster has over this many times the typical radius.
ALL_WIDE_SHARE = 0.048  # If the wide clusters hold more between them, they are the rule.
APART_RADII = 2.0  # A wide cluster this far from the rest is real. Scattered outliers enclose it.

# Single rows are taken for outliers if they lie beyond a gap, in which a *fence* is set.
MOST_OUTLIER_SHARE = 0.1  # Past this share, rows beyond a gap count as regular.
FENCE_STEPS = 3.0  # A nearer fence drops more outliers, and more of a real tail.
LEAST_FENCE = 1.15  # Over the last regular score, for a tail whose steps are very short.
ROWS_PER_LEVEL = 10  # A column with this many rows for each of its values is discrete.


def regular_clusters(
    sample: Matrix,
    groups: np.ndarray,
    coords: Coordinates,
    centres: np.ndarray,
    relative_radii: np.ndarray,
    is_no_clump: np.ndarray | bool,
) -> np.ndarray:
    """Return a mask of the clusters that are neither clumps of outliers nor scattered ones."""
    counts = np.bincount(groups, minlength=len(centres))
    is_large = (counts > 0) & (is_no_clump | ~is_tiny(counts))
    is_wide = _is_wide(counts, relative_radii)
    regular = is_large & ~is_wide
    narrow_centres = centres[regular]
    for cluster in np.flatnonzero(is_large & is_wide):
        members = coords.enter_centres(dense(sample[groups == cluster]))
        regular[cluster] = _is_apart(members, narrow_centres)
    return regular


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


def fence(scores: np.ndarray) -> float:
    """Return the score at which a gap sets off the top ones. A heavy tail has no such gap.

    Suppose that the top `j` are outliers. The rest then have a tail of their own, and a fence
    stands a few of its steps past its end. That holds if most of the `j` lie beyond the fence.
    """
    scores = _distinct(scores)
    logs = np.log(np.maximum(scores[::-1], 1e-3))
    n_outliers = np.arange(1, int(MOST_OUTLIER_SHARE * len(scores)) + 1)
    depth = min(max(LEAST_TAIL_ROWS, len(scores) // 20), len(scores) // 3)
    sums = np.append(0.0, logs.cumsum())
    # Hill's estimate: the mean step, in logarithms, between the farthest rows.
    steps = (sums[n_outliers + depth] - sums[n_outliers]) / max(depth, 1) - logs[n_outliers + depth]
    fences = logs[n_outliers] + np.maximum(FENCE_STEPS * steps, np.log(LEAST_FENCE))
    n_beyond = np.searchsorted(-logs, -fences)
    return float(np.exp(fences[n_beyond >= 0.9 * n_outliers].min(initial=np.inf)))


def _distinct(scores: np.ndarray) -> np.ndarray:
    """Sort, and keep one of each run of ties. A heap of equal rows shows nothing of a tail."""
    scores = np.sort(scores)
    return scores[np.diff(scores, prepend=-1.0) > 1e-9 * scores]


def squares_of_rare_values(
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
            is_common = _are_common(levels, counts)[np.searchsorted(levels, rows[:, column])]
            squares[is_common, column] = 0.0
    return squares.sum(axis=1)


def _are_common(levels: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Tell which of a column's ascending values repeat, or follow on from the others."""
    repeats = counts > 1
    if repeats.sum() < 2:
        return repeats
    usual_step = np.diff(levels[repeats]).min()
    steps = np.diff(levels, prepend=-np.inf, append=np.inf)
    return repeats | (np.minimum(steps[1:], steps[:-1]) <= 2.0 * usual_step)
