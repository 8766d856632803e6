"""The chance of exceeding each score: counted in the *body*, and by a fitted GPD in the *tail*."""

import numpy as np

from evtkmeans._kernels.gpd import solve_gpd

TAIL_SHARE = 0.015  # A longer tail is fitted more firmly, but is less a GPD.
LEAST_TAIL_ROWS = 40
LEAST_FITTED_ROWS = 10  # Fewer cannot show a shape, so their tail is exponential.
STANDARD_ERRORS = 1.0  # Added to the tail's scale and shape: fewer false alarms, and less power.
BODY_POINTS = 100
TIED = 1e-5  # The relative difference below which two scores are one.


def survival_function(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the body and the tail of the ascending scores."""
    n = len(scores)
    n_tail = min(max(int(TAIL_SHARE * n), LEAST_TAIL_ROWS), n // 4)
    while True:
        ranks = np.geomspace(n, n_tail + 1, BODY_POINTS).round().astype(int)
        points = np.unique(scores[n - ranks])
        excesses = scores[scores > points[-1] * (1.0 + TIED)] - points[-1]
        tail = _fitted_tail(excesses, points, n)
        if not _is_too_light(tail, excesses, n):
            break
        n_tail //= 2  # Steps and clumps among the top scores are no GPD's. The body takes them.
    n_as_high = n - np.searchsorted(scores, points / (1.0 + TIED))
    return np.column_stack([points, (n_as_high + 1) / (n + 1)]), tail


def chance_in_tail(excesses: np.ndarray, tail: np.ndarray) -> np.ndarray:
    """Return the chance of lying so far past the body's last score."""
    share, scale, shape = tail
    return share * np.exp(-np.log1p(shape * np.maximum(excesses, 0.0) / scale) / shape)


def _fitted_tail(excesses: np.ndarray, points: np.ndarray, n_rows: int) -> np.ndarray:
    """Return the share of the rows past the body, and the scale and shape of their GPD."""
    scale = excesses.mean() if len(excesses) else 0.1 * (points[-1] or 1.0)
    shape = 0.0
    if len(excesses) >= LEAST_FITTED_ROWS:
        fitted_scale, fitted_shape = solve_gpd(excesses, None, np.nan, np.nan)
        if fitted_shape > 0:
            scale, shape = fitted_scale, fitted_shape
    elif len(points) > 1:  # The next score may lie as far past the last as that does.
        scale = max(scale, points[-1] - points[-2])
    # A tail that is too light raises more false alarms than one as much too heavy spares.
    margin = STANDARD_ERRORS / np.sqrt(max(len(excesses), LEAST_FITTED_ROWS))
    return np.array([(len(excesses) + 1) / (n_rows + 1), scale * (1.0 + margin), shape + margin])


def _is_too_light(tail: np.ndarray, excesses: np.ndarray, n_rows: int) -> bool:
    """Tell whether several rows reach some excess, and over twice as many as the tail expects."""
    n_as_high = len(excesses) - np.searchsorted(excesses, excesses * (1.0 - TIED))
    counted = n_as_high / (n_rows + 1)
    return bool(((counted > 2.0 * chance_in_tail(excesses, tail)) & (counted > 2.5 / n_rows)).any())
