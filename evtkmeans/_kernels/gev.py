"""Maximum likelihood for the generalised extreme value distribution, by damped Newton steps."""

import math

import numpy as np

from evtkmeans._kernels.compiler import helper, kernel
from evtkmeans._kernels.gev_likelihood import Hessian, Triple, evaluate
from evtkmeans._kernels.summary import SMALL_SAMPLE, summarise
from evtkmeans._kernels.vecmath import off_zero

_MAX_STEPS = 300
# Newton's last step is taken unchecked, once it promises less than this gain.
_LAST_GAIN = 1e-10
_START_SAMPLE = 128
_OTHER_SHAPES = (-0.7, -0.3, 0.3, 1.0)


@helper
def _l_moments(x: np.ndarray) -> Triple:
    """Return the mean, L-scale and L-skewness of an evenly spaced part of the sample."""
    n = min(x.size, _START_SAMPLE)
    stride = x.size / n + 1e-9
    b0 = b1 = b2 = 0.0
    for i in range(n):
        value, rank = x[int(i * stride)] - x[0], 0
        for other in range(n):
            rival = x[int(other * stride)] - x[0]
            rank += (rival < value) | ((rival == value) & (other < i))
        b0 += value / n
        b1 += value / n * rank / (n - 1)
        b2 += value / n * rank * (rank - 1) / ((n - 1) * (n - 2))
    return x[0] + b0, 2.0 * b1 - b0, (6.0 * b2 - 6.0 * b1 + b0) / (2.0 * b1 - b0)


@helper
def _parameters_from_l_moments(moments: Triple, shape: float) -> Triple:
    """Match the L-moments (Hosking, Wallis and Wood, 1985), with the shape if it is NaN."""
    mean, spread, skewness = moments
    if math.isnan(shape):
        c = 2.0 / (3.0 + skewness) - math.log(2.0) / math.log(3.0)
        shape = -7.859 * c - 2.9554 * c * c
    shape = min(max(shape, -0.9), 0.9) if abs(shape) > 1e-3 else 1e-3
    gamma = math.gamma(1.0 - shape)
    scale = spread * shape / ((2.0**shape - 1.0) * gamma)
    return mean - scale * (gamma - 1.0) / shape, scale, shape


@helper
def _room(fit: Triple, low: float, high: float) -> float:
    """Return the least 1 + shape z of the sample, which is positive inside the support."""
    loc, scale, shape = fit
    return 1.0 + shape * ((high if shape < 0.0 else low) - loc) / scale


@helper
def _widened(fit: Triple, low: float, high: float, n: int) -> Triple:
    """Widen the support until it holds the sample and the least value is not absurd."""
    loc, scale, shape = fit[0], fit[1], off_zero(fit[2])
    if shape < 0.0 and _room(fit, low, high) < 1e-9:
        scale = -shape * (high - loc) / (1.0 - min((2.0 * n) ** shape, 0.9))
    least_z = math.expm1(-shape * math.log(2.0 * n)) / shape
    return loc, max(scale, (low - loc) / least_z), shape


@helper
def _newton_step(gradient: Triple, hessian: Hessian) -> tuple[Triple, bool]:
    """Solve for the step, adding to the diagonal until it leads uphill; say if none was added."""
    g0, g1, g2 = gradient
    h00, h01, h02, h11, h12, h22 = hessian
    damping = 0.0
    while damping < 1e30:
        d0 = h00 + damping * (abs(h00) + 1e-3)
        l10, l20 = h01 / d0, h02 / d0
        d1 = h11 + damping * (abs(h11) + 1e-3) - l10 * h01
        l21 = (h12 - l20 * h01) / d1
        d2 = h22 + damping * (abs(h22) + 1e-3) - l20 * h02 - l21 * l21 * d1
        if d0 > 0.0 and d1 > 0.0 and d2 > 0.0:
            y1 = g1 - l10 * g0
            s2 = (g2 - l20 * g0 - l21 * y1) / d2
            s1 = y1 / d1 - l21 * s2
            return (g0 / d0 - l10 * s1 - l20 * s2, s1, s2), damping == 0.0
        damping = max(4.0 * damping, 1e-9)
    return (0.0, 0.0, 0.0), False


@helper
def _moved(fit: Triple, step: Triple, length: float) -> Triple:
    loc, scale, shape = fit
    d_loc, d_scale, d_shape = step[0] * length, step[1] * length, step[2] * length
    new_scale, new_shape = scale * math.exp(d_scale), shape + d_shape
    if abs(shape) > 0.3 and new_shape / shape > 0.5:
        # The sample presses on the end point, so let that, and not the location, move straight.
        end = loc - scale / shape + scale * (d_loc - d_scale / shape + d_shape / shape**2)
        return end + new_scale / new_shape, new_scale, new_shape
    return loc + scale * d_loc, new_scale, new_shape


@helper
def _climb(
    x: np.ndarray, weights: np.ndarray | None, fit: Triple, low: float, high: float
) -> tuple[float, Triple, bool]:
    """Return the log-likelihood and the fit where the climb ends, and whether it is a peak."""
    fit = _widened(fit, low, high, x.size)
    value, gradient, hessian = evaluate(x, weights, fit)
    for _ in range(_MAX_STEPS):
        step, undamped = _newton_step(gradient, hessian)
        gain = gradient[0] * step[0] + gradient[1] * step[1] + gradient[2] * step[2]
        if undamped and gain < _LAST_GAIN:
            last = _moved(fit, step, 1.0)
            allowed = last[2] > -1.0 and _room(last, low, high) > 0.0
            return value + 0.5 * gain, last if allowed else fit, True
        length = 1.0 / max(1.0, abs(step[1]), 2.0 * abs(step[2]))
        while True:
            trial = _moved(fit, step, length)
            if trial[2] > -1.0 and _room(trial, low, high) > 0.05 * _room(fit, low, high):
                trial_value, trial_gradient, trial_hessian = evaluate(x, weights, trial)
                if trial_value > value:
                    break
            length *= 0.5
            if not length * gain > 1e-15:
                return value, fit, False
        fit, value, gradient, hessian = trial, trial_value, trial_gradient, trial_hessian
        if fit[2] < -0.9999:
            break
    return value, fit, False


@kernel
def solve_gev(x: np.ndarray, weights: np.ndarray | None, start: Triple) -> tuple[Triple, bool]:
    """Return the best parameters, from `start` unless that is NaN, and whether they are a maximum.

    With few or tied values the likelihood can rise without end as the shape grows.
    """
    low, mean, high = summarise(x, weights)
    small = x.size < SMALL_SAMPLE
    moments = (mean, 0.2 * (high - low), 0.0)
    if small or not start[2] > -1.0:
        estimated = _l_moments(x)
        moments = estimated if estimated[1] > 0.0 else moments
        start = _parameters_from_l_moments(moments, np.nan)
    value, fit, at_peak = _climb(x, weights, start, low, high)
    if small or not at_peak:
        for index in range(len(_OTHER_SHAPES) if small else 1):
            shape = _OTHER_SHAPES[index]
            start = _parameters_from_l_moments(moments, shape)
            other_value, other_fit, other_at_peak = _climb(x, weights, start, low, high)
            if other_at_peak and not other_value <= value:  # The first value may be NaN.
                value, fit, at_peak = other_value, other_fit, True
    # On the bound, the best distribution is an exponential that runs down from the largest value.
    if not value > -math.log(high - mean) - 1.0:
        return (mean, high - mean, -1.0), True
    return fit, at_peak or fit[2] < 0.0


@kernel
def solve_gev_rows(
    values: np.ndarray, counts: np.ndarray, weights: np.ndarray | None, tails: np.ndarray
) -> None:
    """Refit each row of `tails` to the front of its row of `values`, or mark it NaN."""
    for j in range(counts.size):
        fit, found = (tails[j, 0], tails[j, 1], tails[j, 2]), False
        if counts[j]:
            own_weights = None if weights is None else weights[j]
            fit, found = solve_gev(values[j, : counts[j]], own_weights, fit)
        tails[j, 0], tails[j, 1], tails[j, 2] = fit if found else (np.nan, np.nan, np.nan)
