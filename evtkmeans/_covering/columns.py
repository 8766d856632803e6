"""Leave out the columns of a sparse matrix that the sample never uses, so they cost nothing."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from evtkmeans._data.matrices import Matrix


@dataclass(frozen=True)
class UsedColumns:
    """The ascending indices of the columns in use."""

    indices: np.ndarray

    @classmethod
    def of(cls, sample: Matrix) -> Self | None:
        """Return None if there is nothing to gain."""
        if not sparse.issparse(sample):
            return None
        indices = np.unique(sample.indices)
        return cls(indices) if len(indices) + 1 < sample.shape[1] else None

    def narrowed(self, X: Matrix) -> Matrix:
        """Return those columns, and one more that holds each row's length in all the others.

        So a row's distance from each row of the sample stays the same.
        """
        X = sparse.csr_array(X)
        is_unused = ~np.isin(X.indices, self.indices)
        rows = np.repeat(np.arange(X.shape[0]), np.diff(X.indptr))
        rest = np.zeros(X.shape[0], X.dtype)
        np.hypot.at(rest, rows[is_unused], X.data[is_unused])
        return sparse.hstack([X[:, self.indices], sparse.csr_array(rest[:, None])], "csr")
