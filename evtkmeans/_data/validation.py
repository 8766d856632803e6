"""Checks of parameters and data, each with a message that names the cause."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_array

from evtkmeans._data.matrices import dense

SEEDINGS = ("k-means++", "d2", "random")


def check_count(name: str, value: Any, words: Sequence[str] = (), most: float = np.inf) -> None:
    """Require a positive integer up to `most`, or one of `words`."""
    if isinstance(value, str) and value in words:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        others = "".join(f" or {word!r}" for word in words)
        raise ValueError(f"{name} must be an integer of at least 1{others}, got {value!r}.")
    if int(value) > most:
        raise ValueError(f"{name} can be at most {most}, got {value}.")


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    """Require one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}.")


def check_alpha(alpha: Any) -> None:
    """Require a share strictly between 0 and 1."""
    if not isinstance(alpha, Real) or not 0 < float(alpha) < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, got {alpha!r}.")


def check_tol(tol: Any) -> None:
    """Require a finite number that is not negative."""
    if not isinstance(tol, Real) or not 0 <= float(tol) < np.inf:
        raise ValueError(f"tol must be a finite number of at least 0, got {tol!r}.")


def check_positive(name: str, value: Any) -> None:
    """Require a finite number above 0."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < np.inf:
        raise ValueError(f"{name} must be a finite number above 0, got {value!r}.")


def check_reach(reach: Any) -> None:
    """Require None, or a number of at least 1."""
    is_number = isinstance(reach, Real) and not isinstance(reach, bool)
    if reach is not None and not (is_number and 1 <= float(reach) < np.inf):
        raise ValueError(f"reach must be None or a finite number of at least 1, got {reach!r}.")


def check_unmasked(name: str, values: Any) -> None:
    """Refuse masked values, which would lose their mask in a conversion and then count as data."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{name} contains masked values. Leave them out or fill them in first.")


def check_enough_rows(n_rows: int, n_clusters: int, weighted: bool = False) -> None:
    """Require a row for each cluster."""
    if n_rows < n_clusters:
        rows = "rows of positive weight" if weighted else "rows"
        raise ValueError(
            f"There are more clusters than {rows}: "
            f"n_samples={n_rows} should be >= n_clusters={n_clusters}."
        )


def checked_init(init: Any, n_clusters: int, n_features: int) -> Any:
    """Return the name of a seeding, a function that seeds, or centres of the right shape."""
    if callable(init):
        return init
    if isinstance(init, str) or init is None:
        check_choice("init, unless it is an array or a callable,", init, SEEDINGS)
        return init
    return checked_centres(init, n_clusters, n_features)


def checked_centres(init: Any, n_clusters: int, n_features: int) -> np.ndarray:
    """Return starting centres of the right shape."""
    check_unmasked("init", init)
    centres = check_array(dense(init), dtype=np.float64, input_name="init")
    if centres.shape != (n_clusters, n_features):
        raise ValueError(
            f"init has the shape {centres.shape}, but (n_clusters, n_features) is "
            f"{(n_clusters, n_features)}."
        )
    return centres
