"""Choose the number of clusters: the best of the proposers' suggestions, or a finer or coarser."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from evtkmeans._covering.gaps import are_apart
from evtkmeans._covering.judge import judged
from evtkmeans._covering.pool import Pool
from evtkmeans._covering.proposer import Suggestion
from evtkmeans._covering.tuning import CLOUD_SUPPORT, DISTANCE_COST, GAP_WEIGHT

_STEPS_PER_DOUBLING = 4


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
    usual = max(scores, key=scores.__getitem__, default=ks.start)
    if usual == 1:
        usual = _finest(pool, suggestions, usual, pool.is_no_slicing)
    usual = _finest(pool, suggestions, usual, partial(are_apart, neighbours))
    highest = max(scores.values(), default=0.0)
    if scores.get(usual) != highest:
        scores[usual] = highest + 1.0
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


def _finest(
    pool: Pool, suggestions: list[Suggestion], least: int, test: Callable[[np.ndarray], bool]
) -> int:
    """Return the most clusters that are suggested and pass a test, if those are over `least`."""
    for k, labels, _ in sorted(suggestions, key=lambda one: -one.k):
        sizes = np.bincount(labels)
        is_whole = len(sizes) == k and sizes.min() >= pool.neighbours.tuning.least_size
        if k > least and is_whole and test(labels):
            return k
    return least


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
