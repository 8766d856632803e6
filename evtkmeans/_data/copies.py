"""Find the rows that are copies of one another."""

import numpy as np
from scipy import sparse

from evtkmeans._data.matrices import Matrix
from evtkmeans._data.rows import DenseRows, Rows
from evtkmeans._kernels.hashing import number_rows

# Copies are merged where that saves more than seeking them, and weighing them, costs.
LEAST_MERGED_ROWS = 30_000
MOST_MERGED_FEATURES = 8
MOST_DISTINCT_SHARE = 0.5


def distinct_rows(X: Matrix) -> np.ndarray:
    """Return a number for each row, which equal rows share, counting up as they first occur."""
    words, starts = _as_words(X)
    table = np.full(1 << (X.shape[0].bit_length() + 1), -1, np.int32)
    numbers = np.empty(X.shape[0], np.int64)
    number_rows(words, starts, table, numbers)
    return numbers


def _as_words(X: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """Return the bits of all rows, end to end, and where each row starts."""
    if not sparse.issparse(X):
        words = np.add(X, 0.0, order="C").view(np.uint32)  # Adding zero turns -0.0 into 0.0.
        return words.ravel(), np.arange(len(X) + 1) * words.shape[1]
    X = X.copy()
    X.eliminate_zeros()
    words = np.column_stack([X.indices, X.data]).astype(np.float64, order="C").view(np.uint32)
    return words.ravel(), X.indptr.astype(np.int64) * words.shape[1]


def has_more_distinct_rows(X: Matrix, count: int) -> bool:
    """Tell whether `X` has over `count` distinct rows. As a rule, its first rows show that."""
    n_first = 2 * (count + 1)
    while distinct_rows(X[:n_first]).max() < count:
        if n_first >= X.shape[0]:
            return False
        n_first *= 8
    return True


def with_copies_merged(rows: Rows) -> tuple[Rows, np.ndarray | None]:
    """Return the distinct rows, weighted by their copies, and which of them each row is.

    Colours, counts and answers repeat. Where merging would not pay, return `rows` and None.
    """
    is_narrow = rows.n_rows >= LEAST_MERGED_ROWS and rows.n_features <= MOST_MERGED_FEATURES
    if not is_narrow or rows.weights is not None or not isinstance(rows, DenseRows):
        return rows, None
    numbers = distinct_rows(rows.X)
    counts = np.bincount(numbers).astype(np.float64)
    if len(counts) > MOST_DISTINCT_SHARE * rows.n_rows:
        return rows, None
    firsts = np.searchsorted(np.maximum.accumulate(numbers), np.arange(len(counts)))
    distinct = DenseRows(rows.X[firsts], rows.coords, rows.threads, counts)
    distinct.expect_many_passes()
    return distinct, numbers
