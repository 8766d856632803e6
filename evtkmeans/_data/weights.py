"""Rows' weights, as counts: a row of weight 3 stands for three equal rows."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import check_array

from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.validation import check_unmasked

# Random draws treat a whole weight as so many rows, unless the weights sum to over this and
# average over ten.
MOST_COPIES = 1 << 20


class SampleWeights(NamedTuple):
    """The weights as counts, which may be 0, and what one count weighs for the caller."""

    counts: Weights
    unit: float = 1.0

    def present(self, X: Matrix) -> tuple[Matrix, Weights]:
        """Return the rows that have weight, and their counts."""
        if self.counts is None or self.counts.all():
            return X, self.counts
        has_weight = self.counts > 0
        return X[has_weight], _unless_all_one(self.counts[has_weight])


def checked_weights(sample_weight: Any, n_rows: int, may_be_zero: bool = False) -> SampleWeights:
    """Check the weights. Whole ones are counts, and others are scaled to a mean of 1."""
    if sample_weight is None:
        return SampleWeights(None)
    check_unmasked("sample_weight", sample_weight)
    given = np.full(n_rows, sample_weight) if np.isscalar(sample_weight) else sample_weight
    try:
        loose = {"ensure_2d": False, "ensure_min_samples": 0, "allow_nd": True}
        weights = check_array(given, dtype=np.float64, order="C", input_name="it", **loose)
    except (TypeError, ValueError) as error:
        raise ValueError(f"sample_weight must hold finite numbers: {error}") from error
    if weights.shape != (n_rows,):
        raise ValueError(f"sample_weight has the shape {weights.shape}, but X has {n_rows} rows.")
    if (weights < 0).any():
        row = weights.argmin()
        raise ValueError(f"sample_weight cannot be negative, but is {weights[row]} in row {row}.")
    if not weights.any() and not may_be_zero:
        raise ValueError("sample_weight is zero in every row.")
    unit = 1.0
    largest = weights.max(initial=0.0)
    if largest > 2.0**40 or (weights % 1).any():
        unit = float(largest * np.mean(weights[weights > 0] / largest))
    return SampleWeights(_unless_all_one(weights / unit), unit)


def _unless_all_one(counts: np.ndarray) -> Weights:
    return None if (counts == 1).all() else counts


def total_of(weights: Weights, n_rows: int) -> float:
    """Return the number of rows that the weights stand for."""
    return n_rows if weights is None else float(weights.sum())


def part_of(weights: Weights, rows: slice | np.ndarray) -> Weights:
    """Return the weights of some rows."""
    return None if weights is None else weights[rows]


def copies_of(weights: np.ndarray) -> np.ndarray | None:
    """Return each row's index as often as it counts, if the counts are whole and few enough."""
    if weights.sum() > max(MOST_COPIES, 10 * len(weights)) or (weights % 1).any():
        return None
    return np.repeat(np.arange(len(weights)), weights.astype(np.int64))


def rows_at(places: np.ndarray, ends: np.ndarray | None) -> np.ndarray:
    """Lay the rows end to end, each as long as its weight, and return those at `places`."""
    if ends is None:
        return places.astype(np.int64)
    return np.minimum(np.searchsorted(ends, places, side="right"), len(ends) - 1)
