"""`log1p` and `exp` without a call or a branch, so that loops over them are vectorised.

Numba vectorises the C library's functions only with Intel's SVML, which few installs have.
"""

import math

import numpy as np

from evtkmeans._kernels.compiler import inlined

_LN2 = math.log(2.0)
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ATANH_SERIES = tuple(2.0 / odd for odd in range(19, 0, -2))
_SQRT_HALF_BITS_32 = 0x3F3504F3
# log1p(f) / f between the roots of 1/2 and 2, interpolated at Chebyshev's points.
_LOG_SERIES_32 = tuple(np.array([0.999962, -0.499502, 0.336688, -0.270102, 0.173486], np.float32))
_EXP_SERIES = tuple(1.0 / math.factorial(power) for power in range(11, -1, -1))


@inlined
def _polynomial(x: float, coefficients: tuple[float, ...]) -> float:
    """Evaluate an even number of coefficients, highest first, in two chains that overlap."""
    odd, even, square = coefficients[0], coefficients[1], x * x
    for index in range(2, len(coefficients), 2):
        odd = odd * square + coefficients[index]
        even = even * square + coefficients[index + 1]
    return odd * x + even


@inlined
def log1p(x: float) -> float:
    """Return log(1 + x) for finite x > -1, to a few units in the last place."""
    bits = np.float64(1.0 + x).view(np.int64)
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    fraction = x if exponent == 0 else mantissa - 1.0
    ratio = fraction / (2.0 + fraction)
    return np.int32(exponent) * _LN2 + ratio * _polynomial(ratio * ratio, _ATANH_SERIES)


@inlined
def exp(x: float) -> float:
    """Return e**x, with x held within ±700, to a relative error below 1e-13."""
    x = min(max(x, -700.0), 700.0)
    exponent = np.rint(x * (1.0 / _LN2))
    power_of_two = np.int64((np.int64(np.int32(exponent)) + 1023) << 52).view(np.float64)
    return power_of_two * _polynomial(x - exponent * _LN2, _EXP_SERIES)


@inlined
def off_zero(shape: float) -> float:
    """Nudge a shape off zero, so that log1p(shape * z) / shape needs no special case."""
    return shape if abs(shape) > 1e-30 else 1e-30


@inlined
def rough_log(x: np.float32) -> np.float32:
    """Return log(x) for a positive float32, to a relative error below 1e-4, without a division."""
    bits = np.float32(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _SQRT_HALF_BITS_32) >> 23)
    f = np.int32(bits - np.int32(exponent << 23)).view(np.float32) - np.float32(1.0)
    a, b, c, d, e = _LOG_SERIES_32
    return np.float32(exponent) * np.float32(_LN2) + f * (a + f * (b + f * (c + f * (d + f * e))))
