"""What holds of a matrix of rows, whether it is dense, sparse or Dask's."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize

from evtkmeans._kernels.sums import number_rows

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


def has_more_distinct_rows(X: Matrix, count: int) -> bool:
    """Tell whether `X` has over `count` distinct rows, looking no further than it must."""
    return count in _numbered(X)


def distinct_rows(X: Matrix) -> np.ndarray:
    """Return a number for each row, which equal rows share, counting up as they first occur."""
    if sparse.issparse(X):
        return np.fromiter(_numbered(X), np.int64)
    return number_rows(np.add(X, 0.0, order="C").view(f"u{X.itemsize}"))


def _numbered(X: Matrix) -> Iterator[int]:
    numbers: dict[bytes, int] = {}
    is_sparse = sparse.issparse(X)
    for index in range(X.shape[0]):
        if is_sparse:
            entries = slice(X.indptr[index], X.indptr[index + 1])
            stored = X.data[entries] != 0
            key = X.indices[entries][stored].tobytes() + X.data[entries][stored].tobytes()
        else:
            key = (X[index] + 0.0).tobytes()  # Adding zero turns -0.0 into 0.0.
        yield numbers.setdefault(key, len(numbers))


def is_lazy(X: object) -> bool:
    """Recognise a Dask array or DataFrame without importing Dask."""
    return type(X).__module__.startswith(("dask.array", "dask.dataframe", "dask_expr"))
