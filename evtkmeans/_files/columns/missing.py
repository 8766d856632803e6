"""Deal with the cells of features that hold no number."""

import re
import warnings
from collections import Counter
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.numbers import looks_numeric
from evtkmeans._files.table import Table, as_strings, listed

SKIP = "pass --missing skip to leave such rows unlabelled"
SKIP_OR_IMPUTE = f"{SKIP}, or --missing impute to fill them in"
_HAS_DIGIT = re.compile(r"\d").search


def typical_values(X: Any) -> np.ndarray:
    """Return what fills each column's gaps: its median or, in a sparse file, zero."""
    if sparse.issparse(X):
        return np.zeros(X.shape[1])
    with warnings.catch_warnings(action="ignore"):  # A column of gaps is reported later.
        return np.nanmedian(X, axis=0)


def resolve_missing(
    table: Table, features: Features, policy: str, fill: np.ndarray | None = None
) -> tuple[Any, np.ndarray]:
    """Return the rows that can be clustered, and a mask of which they are."""
    X = features.X
    kept = table.is_ordinary
    if policy == "impute" and features.sources and not features.categories:
        is_blank = np.isnan(X).all(axis=1) & kept
        if is_blank.any():
            kept &= ~is_blank
            table.notes.append(f"Rows left unlabelled, having no number: {is_blank.sum():,}.")
    rows, columns = _gaps(X, kept)
    if not len(rows):
        return (X if kept.all() else X[kept]), kept

    first = _describe(table, features, rows[0], columns[0])
    texts = _texts(table, features, rows, columns)
    if policy == "error":
        more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        advice = _advice(table, features, rows[0], columns[0], texts)
        raise InputError(f"{first}{more}; {advice}")
    if policy == "impute":
        _check_no_number_is_lost(texts)
    if texts:
        shown = listed([*map(quoted, texts)], 8)
        table.notes.append(f"These texts were taken for missing values: {shown}.")
    if policy == "skip":
        kept[rows] = False
        table.notes.append(f"Rows left unlabelled: {(~kept).sum():,}. The first is {first}.")
        table.notes.append(_cost_of_skipping(features, rows, columns, kept))
        return X[kept], kept

    values = (typical_values(X[kept]) if fill is None else fill)[columns]
    if np.isnan(values).any():
        name = features.names[columns[np.isnan(values)][0]]
        raise InputError(f"column {quoted(name)} holds no number from which to fill its gaps")
    X = X.copy()
    X[rows, columns] = values
    table.notes.append(f"Cells filled in: {len(rows):,}. The first is {first}.")
    return X[kept], kept


def _gaps(X: Any, kept: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the row and the column of each cell that holds no number."""
    if not sparse.issparse(X):
        return np.nonzero(np.isnan(X) & kept[:, None])
    entries = np.flatnonzero(np.isnan(X.data))
    return np.searchsorted(X.indptr, entries, "right") - 1, X.indices[entries]


def _advice(table: Table, features: Features, row: int, column: int, texts: dict[str, str]) -> str:
    """Name the options that would deal with the first gap."""
    options = [SKIP if any(map(_HAS_DIGIT, texts)) else SKIP_OR_IMPUTE]
    if not features.is_fixed:
        options.append("to leave the column out, pass --ignore")
    if row == 0 and texts:
        options.append("if that row is the header, pass --skip-rows")
    if row == table.n_rows - 1:
        options.append("if it is a note, pass --skip-footer")
    is_all_words = bool(features.sources) and np.isnan(features.X[:, column]).all()
    if is_all_words and not features.is_fixed:
        options.append("for words, pass --categories")
    return "; ".join(options)


def _check_no_number_is_lost(texts: dict[str, str]) -> None:
    for text, place in texts.items():
        if _HAS_DIGIT(text):
            raise InputError(
                f"{place}: {quoted(text)} holds a number, which filling it in would lose; write "
                "it plainly, or pass it to --na-values"
            )


def _cost_of_skipping(features: Features, rows: Any, columns: Any, kept: np.ndarray) -> str:
    titles = [features.titles[column] for column in columns]
    gaps = dict.fromkeys(zip(rows, titles, strict=True))  # A vector counts once in a row.
    counts = Counter(title for _, title in gaps).most_common()
    costs = listed([f"{title} ({count:,})" for title, count in counts], 8)
    or_ignore = "" if features.is_fixed else ", or --ignore for a column"
    return (
        f"{kept.sum():,} of {len(kept):,} rows are left. The rows with a gap, by column: {costs}. "
        f"To keep them, pass --missing impute{or_ignore}."
    )


def _texts(table: Table, features: Features, rows: Any, columns: Any) -> dict[str, str]:
    """Return what these cells hold, if it is no sign for a missing value, with a place for each."""
    found: dict[str, str] = {}
    if not features.sources:
        return found
    for column in np.unique(columns):
        source = features.sources[column]
        gaps = np.compress(np.equal(columns, column), rows)
        worded = gaps[~table.parsed[source].missing[gaps]]
        cells = map(str.strip, as_strings(table.columns[source].take(worded)).to_pylist())
        for text, row in zip(cells, worded, strict=True):
            if text not in found:
                found[text] = f"{table.place(row)}, column {quoted(features.names[column])}"
    return found


def _describe(table: Table, features: Features, row: int, feature: int) -> str:
    texts = _texts(table, features, [row], [feature])
    if texts:
        text, place = texts.popitem()
        what = "a number of its kind" if looks_numeric(text) else "a number"
        return f"{place}: {quoted(text)} is not {what}"
    what = "is missing" if features.sources else "is not a finite number"
    return f"{table.place(row)}, column {quoted(features.titles[feature])}: the value {what}"
