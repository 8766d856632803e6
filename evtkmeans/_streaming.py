"""What a fit to a stream keeps: a sample of bounded size, and a detector of drift."""

import math

import numpy as np
from scipy import sparse

from evtkmeans._data.matrices import Matrix, Weights
from evtkmeans._data.weights import copies_of, rows_at, total_of
from evtkmeans._pickles import Renames

# Nearer to 1, it notices a drift sooner, and pays for more fresh fits that come to nothing.
LEAST_RISE = 1.025


class Reservoir(Renames):
    """Every row seen so far is in `rows` with a chance in proportion to its weight."""

    unit = 1.0  # The mean weight of the `seen` rows, of which a whole weight counts as several.

    def __init__(self, size: int, rng: np.random.RandomState) -> None:
        self.size = size
        self.seen = 0
        self.rows: Matrix = None
        self._rng = rng

    def add(self, X: Matrix, weights: Weights = None, unit: float = 1.0) -> None:
        """Offer each row of `X` a place. It weighs `unit` times its count in `weights`."""
        if not self.seen:
            self.unit = unit
        copies = np.arange(X.shape[0]) if weights is None else copies_of(weights)
        has_repeats = self.rows is not None and self.rows.shape[0] > self.seen
        if copies is not None and unit == self.unit and not has_repeats:
            self._add_equals(X, copies)
        else:
            self._add_by_weight(X, weights, unit)

    def _add_equals(self, X: Matrix, offered: np.ndarray) -> None:
        """Offer rows of equal weight, by Vitter's Algorithm R."""
        free = max(0, min(self.size - self.seen, len(offered)))
        if free:
            self.rows = _stacked(self.rows, X[offered[:free]])
        ordinals = self.seen + 1 + np.arange(free, len(offered))
        places = (self._rng.random_sample(len(ordinals)) * ordinals).astype(np.int64)
        self.seen += len(offered)
        entering = np.flatnonzero(places < self.size)[::-1]
        places, last = np.unique(places[entering], return_index=True)  # The later row keeps one.
        self._replace(places, X[offered[free + entering[last]]])

    def _add_by_weight(self, X: Matrix, weights: Weights, unit: float) -> None:
        """Fill the sample, and hand the batch its share of the places, drawn with replacement."""
        total = total_of(weights, X.shape[0])
        old, new = self.seen * self.unit, total * unit
        places = np.flatnonzero(self._rng.random_sample(self.size) * (old + new) >= old)
        spots = (np.arange(len(places)) + self._rng.random_sample(len(places))) * total
        newcomers = X[rows_at(spots / len(places), None if weights is None else weights.cumsum())]
        if self.rows is None:
            self.rows = newcomers
        else:
            if self.rows.shape[0] < self.size:
                self.rows = self.rows[self._rng.permutation(self.size) % self.rows.shape[0]]
            self._replace(places, newcomers)
        self.seen += round(total)
        self.unit = (old + new) / self.seen

    def _replace(self, places: np.ndarray, newcomers: Matrix) -> None:
        if not len(places):
            return
        is_sparse = sparse.issparse(newcomers) or sparse.issparse(self.rows)
        if is_sparse or not self.rows.flags.writeable:
            self.rows = _stacked(self.rows[np.delete(np.arange(self.size), places)], newcomers)
        else:
            self.rows[places] = newcomers


def _stacked(top: Matrix, bottom: Matrix) -> Matrix:
    if top is None:
        return bottom
    if sparse.issparse(top) or sparse.issparse(bottom):
        return sparse.vstack([sparse.csr_array(top), sparse.csr_array(bottom)], "csr", top.dtype)
    return np.concatenate([top, bottom], dtype=top.dtype)


class Drift:
    """Watches the *error*: the mean distance of the sample's rows from their nearest centres."""

    least_error = math.inf  # Since a fresh fit was last tried.

    def notices(self, error: float) -> bool:
        """Take in the error, and tell whether it has risen enough to try a fresh fit."""
        self.least_error = min(self.least_error, error)
        return error > LEAST_RISE * self.least_error
