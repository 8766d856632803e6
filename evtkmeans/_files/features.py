"""Choose a table's features, and turn them into a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.numbers import MARKS, Readings, read_column
from evtkmeans._files.roles import reason_to_leave_out
from evtkmeans._files.table import Table, find_columns, listed

ADDED_COLUMNS = ("cluster", "covering_probability")


@dataclass
class Features:
    """A row for each of the table's, with NaN where a cell holds no number."""

    X: Any
    names: list[str]
    left_out: dict[str, str]  # Columns, and why.
    sources: list[int] = field(default_factory=list)  # The table's column behind each feature.
    spelling: dict[str, Any] = field(default_factory=dict)  # The decimal mark and the delimiter.

    def describe(self) -> list[str]:
        lines = [f"Columns used ({len(self.names):,}): {listed(self.names)}"]
        if self.left_out:
            reasons = [f"{name} ({why})" for name, why in self.left_out.items()]
            lines.append(f"Columns left out: {listed(reasons)}")
        return lines


def choose_features(
    table: Table,
    use: Sequence[str] | None = None,
    ignore: Sequence[str] = (),
    decimal: str | None = None,
    before: dict[str, Any] | None = None,
) -> Features:
    """Take the columns in `use` or, by default, those that hold measurements.

    `before` is the `spelling` of the file to which a model was fitted.
    """
    if table.sparse is not None:
        return _sparse_features(table, use, ignore)
    readings = [read_column(column) for column in table.columns]
    ignored = set(find_columns(ignore, table.names))
    if use is None:
        reasons = list(map(reason_to_leave_out, table.titles, table.columns, readings))
        for index, pair in enumerate(pairwise(table.names)):
            if tuple(re.sub(r"_\d+$", "", name) for name in pair) == ADDED_COLUMNS:
                reasons[index] = reasons[index + 1] = "an earlier result"
        wanted = [index for index, reason in enumerate(reasons) if reason is None]
    else:
        reasons, wanted = ["not asked for"] * len(readings), find_columns(use, table.names)
    chosen = [index for index in dict.fromkeys(wanted) if index not in ignored]
    others = sorted(set(range(len(readings))) - set(chosen))
    left_out = {table.names[i]: "ignored" if i in ignored else str(reasons[i]) for i in others}
    if not chosen:
        found = listed([f"{name} ({why})" for name, why in left_out.items()])
        raise InputError(f"it has no numeric column to cluster, only {found}; see --columns")
    shown = {readings[index].evidence() for index in chosen} - {None}
    marks = {
        i: decimal or _decimal_mark(table, i, readings[i], shown, before or {}) for i in chosen
    }
    X = np.column_stack([readings[index].by_mark[mark] for index, mark in marks.items()])
    spelling = {"decimal": "," if "," in marks.values() else ".", "delimiter": table.delimiter}
    return Features(X, [table.names[index] for index in chosen], left_out, chosen, spelling)


def _decimal_mark(
    table: Table, index: int, readings: Readings, shown: set[Any], before: dict[str, Any]
) -> str:
    """Go by the column's own cells, the other features', the model's file, and the file's kind."""
    if mark := readings.evidence():
        return mark
    if (row := readings.first_doubt()) is None:
        return "."
    if len(shown) == 1 and table.delimiter:
        return str(next(iter(shown)))
    cell, name = table.columns[index][row].as_py().strip(), quoted(table.names[index])
    if before.get("decimal") in MARKS and before.get("delimiter") == table.delimiter:
        return str(before["decimal"])
    usual = table.delimiter == "," or ("," not in cell and table.delimiter != ";")
    if usual and before.get("decimal") != ",":
        if "," in cell:
            table.notes.append(f"In {name}, {cell} was read as a whole number (see --decimal).")
        return "."
    raise InputError(
        f"{table.place(row)}, column {name}: the mark in {quoted(cell)} may be a decimal mark or "
        "may group thousands; pass --decimal . or --decimal ,"
    )


def _sparse_features(table: Table, use: Sequence[str] | None, ignore: Sequence[str]) -> Features:
    """An index that the file never gives is a column of zeros."""
    ignored = {name for name in ignore if name.strip().lower() != "label"}
    if strange := [name for name in [*(use or []), *ignored] if not name.isdigit()]:
        raise InputError(
            f"a LIBSVM file's columns are its indices, so it has no {quoted(strange[0])}"
        )
    names = [name for name in dict.fromkeys(use or table.sparse_names) if name not in ignored]
    if not names:
        raise InputError("it has no numeric column to cluster")
    places = {name: place for place, name in enumerate(table.sparse_names)}
    padded = sparse.hstack([table.sparse, sparse.csr_array((table.n_rows, 1))], "csr")
    X = padded[:, [places.get(name, len(places)) for name in names]]
    X.data[~np.isfinite(X.data)] = np.nan
    unused = set(places) - set(names)
    left_out = {name: "not asked for" for name in table.sparse_names if name in unused}
    return Features(X.sorted_indices(), names, {"label": "a LIBSVM label"} | left_out)
