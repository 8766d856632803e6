"""Deal with the cells of features that hold no number."""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.numbers import is_word
from evtkmeans._files.table import Table, listed

POLICIES = ("error", "skip", "impute")


def typical_values(X: Any) -> np.ndarray:
    """Return what fills each column's gaps: its median or, in a sparse file, zero."""
    if sparse.issparse(X):
        return np.zeros(X.shape[1])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A column of gaps is reported later.
        return np.nanmedian(X, axis=0)


def resolve_missing(
    table: Table, features: Features, policy: str, fill: np.ndarray | None = None
) -> tuple[Any, np.ndarray]:
    """Return the rows that can be clustered, and a mask of which they are."""
    if policy not in POLICIES:
        raise InputError(f"missing must be one of {', '.join(POLICIES)}, got {policy!r}")
    X, kept = features.X, table.is_ordinary
    if sparse.issparse(X):
        entries = np.flatnonzero(np.isnan(X.data))
        rows, columns = np.searchsorted(X.indptr, entries, "right") - 1, X.indices[entries]
    else:
        rows, columns = np.nonzero(np.isnan(X) & kept[:, None])
    if not len(rows):
        return X if kept.all() else X[kept], kept
    first = _describe(table, features, rows[0], columns[0])
    if policy == "error":
        more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        maybe_header = rows[0] == 0 and first.endswith("not a number")
        is_worded = bool(features.sources and np.isnan(X[:, columns[0]]).all())
        raise InputError(
            f"{first}{more}; pass --missing skip to leave such rows unlabelled, --missing impute "
            "to fill them in, or --ignore for the column"
            + "; if that row is the header, pass --skip-rows" * bool(maybe_header)
            + "; if it is a note, pass --skip-footer" * bool(rows[0] == table.n_rows - 1)
            + "; for words, pass --categories" * is_worded
        )
    if policy == "skip":
        kept[rows] = False
        table.notes.append(f"Rows left unlabelled: {(~kept).sum():,}. The first is {first}.")
        table.notes.append(_costs(features, columns, kept))
        return X[kept], kept
    values = (typical_values(X[kept]) if fill is None else fill)[columns]
    if np.isnan(values).any():
        name = features.names[columns[np.isnan(values)][0]]
        raise InputError(f"column {quoted(name)} holds no number from which to fill its gaps")
    X = X.copy()
    X[rows, columns] = values
    table.notes.append(f"Cells filled in: {len(rows):,}. The first is {first}.")
    return X[kept], kept


def _costs(features: Features, columns: np.ndarray, kept: np.ndarray) -> str:
    """Say how many rows each column's gaps cost."""
    counts = np.bincount(columns)
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    costs = listed([f"{features.names[column]} ({counts[column]:,})" for column in order], 8)
    return (
        f"Warning: {kept.sum():,} of {len(kept):,} rows are left. The rows with a gap, by column: "
        f"{costs}. To keep them, pass --ignore for a column, or --missing impute."
    )


def _describe(table: Table, features: Features, row: int, feature: int) -> str:
    place = f"{table.place(row)}, column {quoted(features.names[feature])}"
    if not features.sources:
        return f"{place}: the value is not a finite number"
    cell = table.columns[features.sources[feature]][row].as_py()
    text = "" if cell is None else str(cell).strip()
    if is_word(text) or any(map(str.isdigit, text)):
        return f"{place}: {quoted(text)} is not a number" + " of the column's kind" * (
            not is_word(text)
        )
    return f"{place}: the value is missing"
