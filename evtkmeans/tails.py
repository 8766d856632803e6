"""Maximum-likelihood fits of the two extreme value distributions to a sample of one's own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evtkmeans._data.validation import check_unmasked
from evtkmeans._kernels.gev import solve_gev
from evtkmeans._kernels.gpd import solve_gpd, solve_tied_gpd

__all__ = ["Tail", "fit_gev", "fit_gpd"]


class Tail(NamedTuple):
    """A fitted distribution.

    Attributes
    ----------
    loc, scale : float
        The location and the scale.
    shape : float
        Positive for a heavy tail. SciPy's `genextreme` has `c = -shape`.
    """

    loc: float
    scale: float
    shape: float


def fit_gpd(sample: ArrayLike, loc: float = 0.0) -> Tail:
    """Fit a generalised Pareto distribution, with a shape of at least -1.

    Values that equal `loc`, as rounded ones do, give the likelihood a spike without a top. The
    result is its regular peak. If there is none, those values count as half the least excess.

    Parameters
    ----------
    sample : array-like of shape (n_values,)
        Finite values.
    loc : float, default=0.0
        The threshold at which the distribution starts. No value may lie below it.

    Returns
    -------
    tail : Tail
        The location, the scale and the shape.
    """
    excesses = _checked(sample, min_distinct=2) - loc
    if not np.isfinite(loc) or excesses.min() < 0:
        raise ValueError(f"loc must be finite and no value may lie below it, but loc={loc}.")
    unit = float(excesses.max())
    rounding = min(4 * np.spacing(abs(loc)), unit / 2) if loc else 0.0  # Of the subtraction.
    tied = excesses <= rounding
    y = np.where(tied, 0.0, excesses / unit)
    scale, shape = solve_tied_gpd(y) if tied.any() else (np.nan, np.nan)
    if np.isnan(shape):
        scale, shape = solve_gpd(np.where(tied, y[~tied].min() / 2, y), None, np.nan, np.nan)
    return Tail(float(loc), scale * unit, shape)


def fit_gev(sample: ArrayLike) -> Tail:
    """Fit a generalised extreme value distribution, with a shape of at least -1.

    On a handful of values, or where many equal the least, the likelihood may have no peak and rise
    without end as the shape grows. Such a sample is refused.

    .. versionchanged:: 2.0
       It was given a large shape, which meant nothing.

    Parameters
    ----------
    sample : array-like of shape (n_values,)
        Finite values.

    Returns
    -------
    tail : Tail
        The location, the scale and the shape.
    """
    values = _checked(sample, min_distinct=3)
    centre = float(np.median(values))
    unit = float(np.ptp(values))
    no_start = np.nan, np.nan, np.nan
    (loc, scale, shape), has_peak = solve_gev((values - centre) / unit, None, no_start)
    if not has_peak:
        raise ValueError(
            "No peak of the likelihood was found. That happens if the sample has few values, if "
            "rounding has made many equal to the least, or if its tail is extremely heavy."
        )
    return Tail(centre + loc * unit, scale * unit, shape)


def _checked(sample: ArrayLike, min_distinct: int) -> np.ndarray:
    check_unmasked("The sample", sample)
    values = np.asarray(sample, np.float64)
    if values.ndim != 1:
        raise ValueError(f"The sample must have one dimension, got the shape {values.shape}.")
    if not np.isfinite(values).all():
        raise ValueError("The sample contains NaN or infinity.")
    if len(np.unique(values[:100])) < min_distinct and len(np.unique(values)) < min_distinct:
        raise ValueError(f"The sample needs at least {min_distinct} distinct values.")
    return values
