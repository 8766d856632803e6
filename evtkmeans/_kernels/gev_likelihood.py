"""The log-likelihood of the generalised extreme value distribution, with its derivatives."""

import math

import numpy as np

from evtkmeans._kernels.compiler import inlined, reduction
from evtkmeans._kernels.summary import weight_of
from evtkmeans._kernels.vecmath import exp, log1p, off_zero

Triple = tuple[float, float, float]
Hessian = tuple[float, float, float, float, float, float]  # The upper triangle, by rows.


@inlined
def _shape_derivatives(
    z: float, shape: float, inverse_w: float, level: float
) -> tuple[float, float]:
    """Return the first two derivatives of log1p(shape z) / shape in the shape."""
    a, inverse_shape = shape * z, 1.0 / shape
    first = (z * inverse_w - level) * inverse_shape
    second = -((z * inverse_w) ** 2 + 2.0 * first) * inverse_shape
    series_first = z * z * (-1 / 2 + a * (2 / 3 - a * (3 / 4 - a * (4 / 5))))
    series_second = z * z * z * (2 / 3 - a * (3 / 2))
    cancels = abs(a) < 1e-3
    return series_first if cancels else first, series_second if cancels else second


@reduction
def evaluate(
    x: np.ndarray, weights: np.ndarray | None, fit: Triple
) -> tuple[float, Triple, Hessian]:
    """Return the mean log-likelihood, its gradient and minus its Hessian.

    The coordinates are the location in units of the scale, the log of the scale, and the shape,
    so nothing depends on the data's units.
    """
    loc, scale, shape = fit[0], fit[1], off_zero(fit[2])
    inverse_scale, inverse_shape = 1.0 / scale, 1.0 / shape
    value = g0 = g1 = g2 = h00 = h01 = h02 = h11 = h12 = h22 = 0.0
    for i in range(x.size):
        weight = weight_of(weights, i)
        z = (x[i] - loc) * inverse_scale
        inverse_w = 1.0 / (1.0 + shape * z)
        level = log1p(shape * z) * inverse_shape
        decay = exp(-level)
        pull = decay - 1.0 - shape
        level_s, level_ss = _shape_derivatives(z, shape, inverse_w, level)
        f_z = weight * pull * inverse_w
        f_zz = weight * (decay + pull * shape) * inverse_w * inverse_w
        f_zs = weight * (decay * level_s + 1.0 + pull * z * inverse_w) * inverse_w
        value -= weight * ((1.0 + shape) * level + decay)
        g0 -= f_z
        g1 -= z * f_z
        g2 += weight * (pull * level_s - level)
        h00 += f_zz
        h01 += z * f_zz
        h02 -= f_zs
        h11 += z * z * f_zz
        h12 -= z * f_zs
        h22 += weight * (level_s * (2.0 + decay * level_s) - pull * level_ss)
    m = 1.0 / x.size
    hessian = (h00 * m, (h01 + g0) * m, h02 * m, (h11 + g1) * m, h12 * m, h22 * m)
    return value * m - math.log(scale), (g0 * m, g1 * m - 1.0, g2 * m), hessian
