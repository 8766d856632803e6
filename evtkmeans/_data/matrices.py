"""What holds of a matrix of rows, whether it is dense, sparse or Dask's."""

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize

Matrix: TypeAlias = Any  # A NumPy array or a CSR matrix of floats.
Weights: TypeAlias = np.ndarray | None  # One for each row. None means that all are 1.


def dense(X: Matrix) -> np.ndarray:
    """Return a matrix as a NumPy array."""
    return X.toarray() if sparse.issparse(X) else X


def unit_rows(X: Matrix) -> Matrix:
    """Return the rows scaled to unit length. A row of zeros stays as it is."""
    if not X.shape[0]:
        return X
    # By the largest value first, so that no square overflows or vanishes.
    if sparse.issparse(X):
        largest = abs(X).max(axis=1).toarray().ravel()
        X = X.copy()
        X.data /= np.repeat(np.where(largest > 0, largest, 1), np.diff(X.indptr))
    else:
        largest = np.abs(X).max(axis=1, keepdims=True)
        X = X / np.where(largest > 0, largest, 1)
    return normalize(X, copy=False)


def is_lazy(X: object) -> bool:
    """Recognise a Dask array or DataFrame without importing Dask."""
    return type(X).__module__.startswith(("dask.array", "dask.dataframe", "dask_expr"))
