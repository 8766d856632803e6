"""Maximum likelihood for the generalised Pareto distribution, with the location at zero.

The excesses y are divided by the largest. With t = shape / scale, the best scale for a given t is
mean(log1p(t y)) / t, and the mean log-likelihood is -log(scale) - t * scale - 1. Newton's method
climbs that in s = log1p(t), which is free of the bound t > -1.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import helper, kernel, reduction
from evtkmeans._kernels.summary import SMALL_SAMPLE, summarise, weight_of
from evtkmeans._kernels.vecmath import log1p

_S_RANGE = (-30.0, 200.0)
_MAX_PASSES = 200
# Newton's last step is taken unchecked, which leaves an error near the square of this.
_LAST_STEP = 1e-5

Curve = tuple[float, float, float]


@reduction
def _product_sums(y: np.ndarray, slope: float) -> Curve:
    """Return the sums of log(w), y / w and (y / w)², where w = 1 + slope * y."""
    product, first, second = 1.0, 0.0, 0.0
    for i in range(y.size):
        w = 1.0 + slope * y[i]
        ratio = y[i] / w
        product *= w
        first += ratio
        second += ratio * ratio
    return math.log(product), first, second


@reduction
def _log_sums(y: np.ndarray, weights: np.ndarray | None, slope: float, s: float) -> Curve:
    logs = first = second = 0.0
    if weights is None:
        # One logarithm serves as many factors as cannot overflow together.
        run = int(min(2048.0, 690.0 / abs(s)))
        run -= run % 32 if run > 32 else 0
        for start in range(0, y.size, run):
            a, b, c = _product_sums(y[start : start + run], slope)
            logs, first, second = logs + a, first + b, second + c
    else:
        for i in range(y.size):
            ratio = y[i] / (1.0 + slope * y[i])
            logs += weights[i] * log1p(slope * y[i])
            first += weights[i] * ratio
            second += weights[i] * ratio * ratio
    return logs, first, second


@reduction
def _scale_near_zero(y: np.ndarray, weights: np.ndarray | None, unit: float, t: float) -> Curve:
    """Return the best scale and its derivatives by their series, which do not cancel."""
    scale = slope = bend = 0.0
    for i in range(y.size):
        x = y[i] * unit
        a, share = t * x, weight_of(weights, i) * x
        scale += share * (1.0 - a * (1 / 2 - a * (1 / 3 - a * (1 / 4 - a / 5))))
        slope -= share * x * (1 / 2 - a * (2 / 3 - a * (3 / 4 - a * (4 / 5))))
        bend += share * x * x * (2 / 3 - a * (3 / 2 - a * (12 / 5)))
    return scale / y.size, slope / y.size, bend / y.size


@helper
def _best_scale(y: np.ndarray, weights: np.ndarray | None, unit: float, s: float) -> Curve:
    """Return the best scale at `s`, and its first two derivatives in t."""
    t = math.expm1(s)
    if abs(t) < 1e-3:
        return _scale_near_zero(y, weights, unit, t)
    logs, first, second = _log_sums(y, weights, t * unit, s)
    scale = logs / y.size / t
    slope = (first * unit / y.size - scale) / t
    return scale, slope, -(second * unit * unit / y.size + 2.0 * slope) / t


@helper
def _profile(s: float, curve: Curve) -> Curve:
    """Return the mean log-likelihood at `s`, and its first two derivatives in s."""
    scale, slope, bend = curve
    t, w = math.expm1(s), math.exp(s)
    first = -slope / scale - scale - t * slope
    second = (slope / scale) ** 2 - bend / scale - 2.0 * slope - t * bend
    return -math.log(scale) - t * scale - 1.0, first * w, (second * w + first) * w


@helper
def _scan(y: np.ndarray, weights: np.ndarray | None, unit: float) -> float:
    """Return the highest point of a grid from which the likelihood still rises."""
    best, start = -np.inf, -1.0
    for index in range(40):
        s = -7.9 + 0.5 * index
        curve = _best_scale(y, weights, unit, s)
        value, gradient, _ = _profile(s, curve)
        if gradient > 0.0 and value > best:
            best, start = value, s
    return start


@helper
def _climb(
    y: np.ndarray, weights: np.ndarray | None, unit: float, s: float, low: float, high: float
) -> tuple[float, float]:
    """Return t and the scale at a peak, by Newton steps kept inside a shrinking bracket."""
    reach = 2.0
    for _ in range(_MAX_PASSES):
        t = math.expm1(s)
        curve = _best_scale(y, weights, unit, s)
        _, gradient, curvature = _profile(s, curve)
        allowed = t * curve[0] > -1.0
        step = -gradient / curvature if allowed and curvature < 0.0 else np.inf
        if abs(step) < _LAST_STEP:
            change = math.expm1(s + step) - t
            return t + change, curve[0] + change * (curve[1] + 0.5 * change * curve[2])
        rising = gradient > 0.0 or not allowed
        low, high = (s, high) if rising else (low, s)
        if high - low < (1e-9 if allowed else 1e-2):
            break
        if abs(step) > reach:
            step = reach if rising else -reach
            reach *= 1.5
        s = s + step if low < s + step < high else 0.5 * (low + high)
    return t, curve[0]


@kernel
def solve_gpd(
    y: np.ndarray, weights: np.ndarray | None, scale: float, shape: float
) -> tuple[float, float]:
    """Return the best scale and shape, starting from the given ones unless they are NaN."""
    _, mean, largest = summarise(y, weights)
    unit = 1.0 / largest
    t = shape / scale * largest
    if y.size < SMALL_SAMPLE:
        s = _scan(y, weights, unit)
    elif t > -1.0 and shape > -1.0:
        s = math.log1p(t)
    elif shape < 0.0:  # The old end point is too near: put it where n draws would.
        s = shape * math.log(y.size)
    else:  # No start: compare the largest excess with that of an exponential distribution.
        s = 4.0 * math.log(largest / mean / math.log(y.size))
    low, high = _S_RANGE
    t, scale = _climb(y, weights, unit, min(max(s, low + 1.0), high - 1.0), low, high)
    return _peak_or_bound(t, scale, largest)


@kernel
def solve_tied_gpd(y: np.ndarray) -> tuple[float, float]:
    """Do the same for excesses of which some are 0, or return NaN if there is no peak.

    Their likelihood rises without end as the scale shrinks, so the highest point is no guide.
    """
    largest = summarise(y, None)[2]
    unit = 1.0 / largest
    best, start = -np.inf, np.nan
    rising = False
    for index in range(479):
        s = -7.9 + 0.1 * index
        value, gradient, _ = _profile(s, _best_scale(y, None, unit, s))
        if rising and gradient <= 0.0 and value > best:
            best, start = value, s
        rising = gradient > 0.0
    if math.isnan(start):
        return np.nan, np.nan
    t, scale = _climb(y, None, unit, start, start - 0.1, start)
    return _peak_or_bound(t, scale, largest)


@helper
def _peak_or_bound(t: float, scale: float, largest: float) -> tuple[float, float]:
    shape = t * scale
    # On the bound, the best fit is uniform up to the largest excess, with a log-likelihood of 0.
    if shape > -1.0 and -math.log(scale) - shape - 1.0 > 0.0:
        return scale * largest, shape
    return largest, -1.0


@kernel
def solve_gpd_rows(
    values: np.ndarray, counts: np.ndarray, weights: np.ndarray | None, tails: np.ndarray
) -> None:
    """Refit each row of `tails` to the front of its row of `values`, or mark it NaN."""
    for j in range(counts.size):
        scale = shape = np.nan
        if counts[j]:
            own_weights = None if weights is None else weights[j]
            scale, shape = solve_gpd(values[j, : counts[j]], own_weights, tails[j, 1], tails[j, 2])
        tails[j, 1], tails[j, 2] = scale, shape
