"""A uniform sample of a stream's rows, of a bounded size."""

import numpy as np
from scipy import sparse

from evtkmeans._frame import Matrix, Weights
from evtkmeans._weights import copies_of, rows_at, total_of


class Reservoir:
    """Every row seen so far is in `rows` with a chance in proportion to its weight."""

    unit = 1.0  # The mean weight of the `seen` rows, of which a whole weight counts as several.

    def __init__(self, size: int, stream: np.random.RandomState) -> None:
        self.size, self.seen = size, 0
        self.rows: Matrix = None
        self._stream = stream

    def add(self, X: Matrix, weights: Weights = None, unit: float = 1.0) -> None:
        """Offer each row of `X` a place. It weighs `unit` times its count in `weights`."""
        self.unit = self.unit if self.seen else unit
        copies = np.arange(X.shape[0]) if weights is None else copies_of(weights)
        is_plain = self.rows is None or self.rows.shape[0] <= self.seen
        if copies is not None and unit == self.unit and is_plain:
            self._add_equals(X, copies)
        else:
            self._add_by_weight(X, weights, unit)

    def _add_equals(self, X: Matrix, offered: np.ndarray) -> None:
        free = max(0, min(self.size - self.seen, len(offered)))
        if free:
            self.rows = _stacked(self.rows, X[offered[:free]])
        ordinals = self.seen + 1 + np.arange(free, len(offered))
        places = (self._stream.random_sample(len(ordinals)) * ordinals).astype(np.int64)
        self.seen += len(offered)
        entering = np.flatnonzero(places < self.size)[::-1]
        places, last = np.unique(places[entering], return_index=True)  # The later row keeps one.
        self._replace(places, X[offered[free + entering[last]]])

    def _add_by_weight(self, X: Matrix, weights: Weights, unit: float) -> None:
        """Fill the sample, and hand the batch its share of the places, drawn with replacement."""
        total = total_of(weights, X.shape[0])
        old, new = self.seen * self.unit, total * unit
        places = np.flatnonzero(self._stream.random_sample(self.size) * (old + new) >= old)
        spots = (np.arange(len(places)) + self._stream.random_sample(len(places))) * total
        newcomers = X[rows_at(spots / len(places), None if weights is None else weights.cumsum())]
        if self.rows is None:
            self.rows = newcomers
        else:
            if self.rows.shape[0] < self.size:
                self.rows = self.rows[self._stream.permutation(self.size) % self.rows.shape[0]]
            self._replace(places, newcomers)
        self.seen += round(total)
        self.unit = (old + new) / self.seen

    def _replace(self, places: np.ndarray, newcomers: Matrix) -> None:
        if not len(places):
            return
        if (
            sparse.issparse(newcomers)
            or sparse.issparse(self.rows)
            or not self.rows.flags.writeable
        ):
            self.rows = _stacked(self.rows[np.delete(np.arange(self.size), places)], newcomers)
        else:
            self.rows[places] = newcomers


def _stacked(top: Matrix, bottom: Matrix) -> Matrix:
    if top is None:
        return bottom
    if sparse.issparse(top) or sparse.issparse(bottom):
        return sparse.vstack([sparse.csr_array(top), sparse.csr_array(bottom)], "csr", top.dtype)
    return np.concatenate([top, bottom], dtype=top.dtype)
