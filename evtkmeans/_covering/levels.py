"""Choose the number of clusters: the best of the proposers' suggestions, or a finer or coarser."""

import math

import numpy as np

from evtkmeans._covering.gaps import are_apart
from evtkmeans._covering.judge import judged
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.proposer import Suggestion
from evtkmeans._covering.tuning import CLOUD_SUPPORT, DISTANCE_COST, GAP_WEIGHT

_STEPS_PER_DOUBLING = 4
_GAP_LEAD = 1.0  # In the score, of a number at which the clusters are seen to be parted.


def k_scores(pool: Pool, ks: range, resolution: float) -> dict[int, float]:
    """Return the score of each of `ks` that was weighed, in ascending order. The highest is chosen.

    One that a clean gap picks is put 1 above the others.
    """
    neighbours = pool.neighbours
    most = len(neighbours.points) // neighbours.tuning.least_size
    if most < 2 and 2 in ks:  # With too few rows to weigh two clusters, nothing shows one cloud.
        ks = range(2, ks.stop)
    ks = range(ks.start, min(ks.stop, max(most, ks.start) + 1))
    suggestions = pool.suggest(ks)
    scores = _scored(pool, suggestions)
    if 1 in scores:
        scores = _without_a_disproved_cloud(pool, suggestions, scores)
    usual = _finest_apart(pool, suggestions, max(scores, key=scores.__getitem__, default=ks.start))
    highest = max(scores.values(), default=0.0)
    if scores.get(usual) != highest:
        scores[usual] = highest + _GAP_LEAD
    if resolution != 1:
        target = min(max(usual * resolution, 1.0), 2.0 * ks.stop)
        scores = _near(target, pool, scores, ks)
    return dict(sorted(scores.items()))


def _near(target: float, pool: Pool, scores: dict[int, float], ks: range) -> dict[int, float]:
    """Score the numbers around `target`, each less a cost for its distance from that.

    No score depends on the target, and the window rises with it. So the best never falls.
    """
    window = _window(target, ks)
    further = [Suggestion(k, pool.rough_cut(k)) for k in _steps(window) if k not in scores]
    highest = max(scores.values())
    scores = scores | {k: min(x, highest) for k, x in _scored(pool, further).items()}
    costs = {k: DISTANCE_COST * math.log2(k / target) ** 2 for k in scores if k in window}
    return {k: scores[k] - cost for k, cost in costs.items()}


def _scored(pool: Pool, suggestions: list[Suggestion]) -> dict[int, float]:
    scores: dict[int, float] = {}
    for k, labels, has_valleys in suggestions:
        score = judged(pool.neighbours, labels).merit_of_k(has_valleys)
        score += CLOUD_SUPPORT if k == 1 else GAP_WEIGHT * pool.ward.gap(k)
        scores[k] = max(float(score), scores.get(k, -math.inf))
    return scores


def _without_a_disproved_cloud(
    pool: Pool, suggestions: list[Suggestion], scores: dict[int, float]
) -> dict[int, float]:
    """Rule out one cluster if a suggestion follows valleys or a gap, and favour any that do."""
    whole = (one for one in suggestions if one.k > 1 and _is_whole(pool, one))
    parted = {one.k for one in whole if pool.are_parted(one.labels)}
    if not parted:
        return scores
    return {k: x + _GAP_LEAD if k in parted else x for k, x in scores.items() if k > 1}


def _finest_apart(pool: Pool, suggestions: list[Suggestion], least: int) -> int:
    """Return the most clusters that are suggested and all lie apart, if those are over `least`."""
    for one in sorted(suggestions, key=lambda one: -one.k):
        if one.k > least and _is_whole(pool, one) and are_apart(pool.neighbours, one.labels):
            return one.k
    return least


def _is_whole(pool: Pool, suggestion: Suggestion) -> bool:
    sizes = np.bincount(suggestion.labels)
    return len(sizes) == suggestion.k and bool(sizes.min() >= pool.neighbours.tuning.least_size)


def _window(target: float, ks: range) -> range:
    """Return those of `ks` within a factor of √2 of `target`, or else the nearest."""
    ends = math.floor(target / math.sqrt(2)) + 1, math.floor(target * math.sqrt(2))
    first, last = (min(max(end, ks.start), ks[-1]) for end in ends)
    return range(first, max(first, last) + 1)


def _steps(window: range) -> list[int]:
    """Return the numbers in a window that are on one fixed ladder, so that it is never empty."""
    exponents = range(_STEPS_PER_DOUBLING * window.stop.bit_length())
    ladder = {round(2 ** (exponent / _STEPS_PER_DOUBLING)) for exponent in exponents}
    return sorted(ladder & {*window}) or [window[-1]]
