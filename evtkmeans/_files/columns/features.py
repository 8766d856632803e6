"""Choose a table's features, and turn them into a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.columns.categories import FEW_VALUES, MOST_VALUES, Categories, categories_of
from evtkmeans._files.columns.codes import may_be_codes
from evtkmeans._files.columns.roles import reason_to_leave_out
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import ParsedColumn
from evtkmeans._files.parsing.numbers import MARKS
from evtkmeans._files.parsing.units import same_unit
from evtkmeans._files.table import Table, find_columns, listed, printable

ADDED_COLUMNS = ("cluster", "covering_probability")
OUTLIER_COLUMNS = ("outlier_pvalue", "outlier")
CATEGORIES = "categories"  # As a reason to leave a column out.


@dataclass
class Features:
    """A row for each of the table's, with NaN where a cell holds no number."""

    X: Any
    names: list[str]
    left_out: dict[str, str]  # Columns, and why.
    sources: list[int] = field(default_factory=list)  # The table's column behind each feature.
    spelling: dict[str, Any] = field(default_factory=dict)  # The decimal mark, delimiter and units.
    categories: dict[str, Categories] = field(default_factory=dict)  # Of all rows but totals.
    unused_categories: list[str] = field(default_factory=list)

    def describe(self) -> list[str]:
        used = [*self.names, *(f"{name} (categories)" for name in self.categories)]
        lines = [f"Columns used ({len(used):,}): {listed(used)}"]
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
    categories: bool | Sequence[str] = False,
) -> Features:
    """Take the columns in `use` or, by default, those that hold measurements.

    `before` is the `spelling` of the file to which a model was fitted. `categories` says whether
    text of few values is taken too, or names the columns that are to be taken as such.
    """
    if table.sparse is not None:
        return _sparse_features(table, use, ignore)
    ignored, names = set(find_columns(ignore, table.names)), table.names
    reasons = _reasons(table) if use is None else ["not asked for"] * len(names)
    wanted = (
        [i for i, why in enumerate(reasons) if not why] if use is None else find_columns(use, names)
    )
    if isinstance(categories, bool):
        worded = [i for i, why in enumerate(reasons) if why in {"text", CATEGORIES}]
        found = _few_valued(table, [i for i in worded if i not in ignored])
        unused, grouped = ([], found) if categories else ([*found], {})
        asked = [i for i in wanted if i in table.nominal or not table.parsed[i].is_numeric()]
        if categories:
            grouped |= _as_categories(table, [i for i in asked if i not in ignored], MOST_VALUES)
    else:
        places = find_columns(categories, names)
        unused, grouped = (
            [],
            dict(zip(categories, _as_categories(table, places, np.inf).values(), strict=True)),
        )
    taken = set(find_columns([*grouped], names))
    chosen = [index for index in dict.fromkeys(wanted) if index not in ignored | taken]
    others = sorted(set(range(len(names))) - set(chosen) - taken)
    left_out = {names[i]: "ignored" if i in ignored else str(reasons[i]) for i in others}
    if not chosen and not grouped:
        found_only = listed([f"{name} ({why})" for name, why in left_out.items()])
        advice = f"pass --categories to use {listed(unused)}" if unused else "see --columns"
        raise InputError(f"it has no numeric column to cluster, only {found_only}; {advice}")
    X, spelling = _numbers(table, chosen, decimal, before or {})
    if use is None:
        _warn_of_codes(table, X, chosen)
    return Features(X, [names[i] for i in chosen], left_out, chosen, spelling, grouped, unused)


def _reasons(table: Table) -> list[str | None]:
    rows, each = table.is_ordinary, zip(table.titles, table.columns, table.parsed, strict=True)
    reasons = [reason_to_leave_out(*column, rows) for column in each]
    for index in table.nominal:
        reasons[index] = CATEGORIES
    for index, pair in enumerate(pairwise(table.names)):
        if tuple(re.sub(r"_\d+$", "", name) for name in pair) in {ADDED_COLUMNS, OUTLIER_COLUMNS}:
            reasons[index] = reasons[index + 1] = "an earlier result"
    return reasons


def _few_valued(table: Table, columns: list[int]) -> dict[str, Categories]:
    rows = table.is_ordinary
    found = {table.names[i]: categories_of(table.columns[i], rows, FEW_VALUES) for i in columns}
    return {name: own for name, own in found.items() if own and own.are_few()}


def _as_categories(table: Table, columns: list[int], most: float) -> dict[str, Categories]:
    found = {}
    for index in columns:
        name = table.names[index]
        if (own := categories_of(table.columns[index], table.is_ordinary, most)) is None:
            raise InputError(f"column {quoted(name)} has too many values to serve as categories")
        found[name] = own
    return found


def _numbers(
    table: Table, chosen: list[int], decimal: str | None, before: dict[str, Any]
) -> tuple[np.ndarray, dict[str, Any]]:
    """Return the columns' values, and how they are spelt."""
    parsed = {index: table.parsed[index] for index in chosen}
    for (index, own), earlier in zip_longest(
        parsed.items(), before.get("units", [])[: len(chosen)]
    ):
        name = quoted(table.names[index])
        if own.conflict:
            raise InputError(
                f"column {name} mixes units, as in {own.conflict}; convert them, or pass --ignore"
            )
        if own.unit and earlier and not same_unit(own.unit, earlier):
            raise InputError(
                f"column {name} is in {own.unit}, but the model's was in {printable(earlier)}"
            )
    by_remark: dict[str, list[str]] = {}
    for index, own in parsed.items():
        for remark in own.remarks:
            by_remark.setdefault(remark, []).append(table.names[index])
    table.notes += [
        f"In {listed(names, 5)}, {printable(text)}." for text, names in by_remark.items()
    ]
    shown = {own.evidence() for own in parsed.values()} - {None}
    marks = {i: decimal or _decimal_mark(table, i, own, shown, before) for i, own in parsed.items()}
    columns = [parsed[index].by_mark[mark] for index, mark in marks.items()]
    spelling = {
        "decimal": "," if "," in marks.values() else ".",
        "delimiter": table.delimiter,
        "units": [own.unit for own in parsed.values()],
    }
    return np.column_stack(columns) if columns else np.empty((table.n_rows, 0)), spelling


def _warn_of_codes(table: Table, X: np.ndarray, chosen: list[int]) -> None:
    some = X[np.flatnonzero(table.is_ordinary)[:100]]
    doubtful = [
        table.names[index]
        for index, values in zip(chosen, some.T, strict=True)
        if not table.parsed[index].unit and may_be_codes(values[~np.isnan(values)])
    ]
    if doubtful:
        table.notes.append(
            f"In {listed(doubtful, 5)}, the whole numbers all differ and have one length. If they "
            "are codes or dates, pass --ignore."
        )


def _decimal_mark(
    table: Table, index: int, parsed: ParsedColumn, shown: set[Any], before: dict[str, Any]
) -> str:
    """Go by the column's own cells, the other features', the model's file, and the file's kind."""
    if mark := parsed.evidence():
        return mark
    if (row := parsed.first_ambiguity()) is None:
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
