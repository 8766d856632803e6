"""A uniform sample of a stream's rows, of a bounded size."""

import numpy as np
from scipy import sparse

from evtkmeans._frame import Matrix


class Reservoir:
    """Every row seen so far is equally likely to be in `rows`."""

    def __init__(self, size: int, stream: np.random.RandomState) -> None:
        self.size, self.seen = size, 0
        self.rows: Matrix = None
        self._stream = stream

    def add(self, X: Matrix) -> None:
        """Offer each row of `X` a place."""
        free = max(0, min(self.size - self.seen, X.shape[0]))
        if free:
            self.rows = X[:free].copy() if self.rows is None else _stacked(self.rows, X[:free])
        ordinals = self.seen + 1 + np.arange(free, X.shape[0])
        places = (self._stream.random_sample(len(ordinals)) * ordinals).astype(np.int64)
        self.seen += X.shape[0]
        entering = np.flatnonzero(places < self.size)[::-1]
        places, last = np.unique(
            places[entering], return_index=True
        )  # The later row keeps a place.
        newcomers = X[free + entering[last]]
        if not len(places):
            return
        if sparse.issparse(X) or sparse.issparse(self.rows) or not self.rows.flags.writeable:
            self.rows = _stacked(self.rows[np.delete(np.arange(self.size), places)], newcomers)
        else:
            self.rows[places] = newcomers


def _stacked(top: Matrix, bottom: Matrix) -> Matrix:
    if sparse.issparse(top) or sparse.issparse(bottom):
        return sparse.vstack([sparse.csr_array(top), sparse.csr_array(bottom)], "csr", top.dtype)
    return np.concatenate([top, bottom], dtype=top.dtype)
