"""Choose a table's features, and turn them into a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.columns.categories import FEW_VALUES, MOST_VALUES, Categories, categories_of
from evtkmeans._files.columns.roles import DOUBTFUL, reason_to_leave_out
from evtkmeans._files.columns.vectors import vectors_among
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import ParsedColumn, numbers_among
from evtkmeans._files.parsing.numbers import MARKS
from evtkmeans._files.parsing.units import same_unit
from evtkmeans._files.table import CATEGORIES, ELEMENT, LIST, Table, find_columns, listed, printable

ADDED_COLUMNS = ("cluster", "covering_probability")
OUTLIER_COLUMNS = ("outlier_pvalue", "outlier")
_VECTORS = LIST, ELEMENT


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
    elements: list[int] = field(default_factory=list)  # The features that keep their own scale.
    vectors: dict[str, list[int]] = field(default_factory=dict)  # The features that form each.

    @cached_property
    def titles(self) -> list[str]:
        """What to call each feature in a message. A vector's coordinates all have its name."""
        titles = list(self.names)
        for name, positions in self.vectors.items():
            for position in positions:
                titles[position] = name
        return titles

    @cached_property
    def scalars(self) -> list[int]:
        """The features that belong to no vector."""
        return [place for place, title in enumerate(self.titles) if title not in self.vectors]

    def describe(self) -> list[str]:
        used = [
            f"{name} (a vector of {len(self.vectors[name])})" if name in self.vectors else name
            for name in dict.fromkeys(self.titles)
        ]
        used += [f"{name} (categories)" for name in self.categories]
        lines = [f"Columns used ({len(self.names) + len(self.categories):,}): {listed(used)}"]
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
    ignored, names = set(_places(table, ignore)), table.names
    reasons = _reasons(table) if use is None else ["not asked for"] * len(names)
    usable = [i for i, why in enumerate(reasons) if why in {None, DOUBTFUL, ELEMENT}]
    wanted = usable if use is None else _places(table, use)
    if isinstance(categories, bool):
        worded = [i for i, why in enumerate(reasons) if why in {"text", CATEGORIES}]
        rows = table.is_ordinary
        each = ((i, categories_of(table.columns[i], rows, FEW_VALUES)) for i in worded)
        found = {names[i]: own for i, own in each if own and own.are_few() and i not in ignored}
        unused, grouped = ([], found) if categories else ([*found], {})
        for i in (i for i in wanted if categories and i not in ignored):
            if table.declared.get(i) == CATEGORIES or not table.parsed[i].is_numeric():
                grouped[names[i]] = _as_categories(table, i, MOST_VALUES)
    else:
        pairs = zip(categories, find_columns(categories, names), strict=True)
        unused, grouped = [], {name: _as_categories(table, i, np.inf) for name, i in pairs}
    taken = set(find_columns([*grouped], names))
    chosen = [index for index in dict.fromkeys(wanted) if index not in ignored | taken]
    constant = {index for index in chosen if use is None and _is_constant(table, index)}
    if grouped or len(constant) < len(chosen):
        chosen = [index for index in chosen if index not in constant]
    why = dict(enumerate(reasons)) | dict.fromkeys(constant, "the same in every row")
    why |= dict.fromkeys(ignored, "ignored")
    others = {i for i in why.keys() - {*chosen, *taken} if table.declared.get(i) not in _VECTORS}
    left_out = {names[index]: str(why[index]) for index in sorted(others)}
    if not chosen and not grouped:
        found_only = listed([f"{name} ({why})" for name, why in left_out.items()])
        advice = f"pass --categories to use {listed(unused)}" if unused else "see --columns"
        raise InputError(f"it has no numeric column to cluster, only {found_only}; {advice}")
    if doubtful := [names[index] for index in chosen if reasons[index] == DOUBTFUL]:
        table.notes.append(
            f"Warning: {listed(doubtful, 5)} may hold codes, dates, or ranks and positions that "
            "follow the rows' order, but was clustered. If so, pass --ignore."
        )
    X, spelling = _numbers(table, chosen, decimal, before or {})
    elements = [place for place, i in enumerate(chosen) if table.declared.get(i) == ELEMENT]
    used = [names[index] for index in chosen]
    vectors = vectors_among(used, X, elements)
    return Features(X, used, left_out, chosen, spelling, grouped, unused, elements, vectors)


def _places(table: Table, wanted: Sequence[str]) -> list[int]:
    """Find columns by name. A list stands for its elements."""
    places = []
    for place in find_columns(wanted, table.names):
        start, is_list = f"{table.names[place]}[", table.declared.get(place) == LIST
        places += (
            [i for i in table.declared if table.names[i].startswith(start)] if is_list else [place]
        )
    return places


def _reasons(table: Table) -> list[str | None]:
    rows, each = table.is_ordinary, zip(table.titles, table.columns, table.parsed, strict=True)
    reasons = [table.declared.get(i) or reason_to_leave_out(*x, rows) for i, x in enumerate(each)]
    for index, pair in enumerate(pairwise(table.names)):
        if tuple(re.sub(r"_\d+$", "", name) for name in pair) in {ADDED_COLUMNS, OUTLIER_COLUMNS}:
            reasons[index] = reasons[index + 1] = "an earlier result"
    return reasons


def _is_constant(table: Table, index: int) -> bool:
    values = np.delete(table.parsed[index].values(), table.totals)
    return index not in table.declared and bool((values == values[0]).all())


def _as_categories(table: Table, index: int, most: float) -> Categories:
    if (own := categories_of(table.columns[index], table.is_ordinary, most)) is None:
        name = quoted(table.names[index])
        raise InputError(f"column {name} has too many values to serve as categories")
    return own


def _numbers(
    table: Table, chosen: list[int], decimal: str | None, before: dict[str, Any]
) -> tuple[np.ndarray, dict[str, Any]]:
    """Return the columns' values, and how they are spelt."""
    parsed = {index: table.parsed[index] for index in chosen}
    units = before.get("units", [])[: len(chosen)]
    for (index, own), earlier in zip_longest(parsed.items(), units):
        name = quoted(table.names[index])
        if own.conflict:
            raise InputError(
                f"column {name} mixes units, as in {own.conflict}; convert them, or pass --ignore"
            )
        if own.unit and earlier and not same_unit(own.unit, earlier):
            raise InputError(
                f"column {name} is in {own.unit}, but the model's was in {printable(earlier)}"
            )
    for remark in dict.fromkeys(remark for own in parsed.values() for remark in own.remarks):
        names = [table.names[index] for index, own in parsed.items() if remark in own.remarks]
        table.notes.append(f"In {listed(names, 5)}, {printable(remark)}.")
    # A number that the file stores is spelt by us, and so shows nothing.
    shown = {own.evidence() for i, own in parsed.items() if i not in table.stored} - {None}
    marks = {i: decimal or _decimal_mark(table, i, own, shown, before) for i, own in parsed.items()}
    columns = [parsed[index].by_mark[mark] for index, mark in marks.items()]
    spelling = {
        "decimal": "," if "," in marks.values() else ".",
        "delimiter": table.delimiter,
        "units": [own.unit for own in parsed.values()],
    }
    return np.column_stack(columns) if columns else np.empty((table.n_rows, 0)), spelling


def _decimal_mark(
    table: Table, index: int, parsed: ParsedColumn, shown: set[Any], before: dict[str, Any]
) -> str:
    """Go by the column's own cells, the other features', the model's file, and the file's kind."""
    if mark := parsed.evidence():
        return mark
    if (row := parsed.first_ambiguity()) is None:
        return "."
    if len(shown) == 1:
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
    """A feature that the file never gives is a column of zeros."""
    is_libsvm = table.titles == ["label", "features"] and all(map(str.isdigit, table.sparse_names))
    ignored = {name for name in ignore if name.strip().lower() not in map(str.lower, table.titles)}
    if is_libsvm and (strange := [x for x in [*(use or []), *ignored] if not x.isdigit()]):
        raise InputError(f"its columns are LIBSVM's indices, so it has no {quoted(strange[0])}")
    names = [name for name in dict.fromkeys(use or table.sparse_names) if name not in ignored]
    if not names:
        raise InputError("it has no numeric column to cluster")
    places = {name: place for place, name in enumerate(table.sparse_names)}
    padded = sparse.hstack([table.sparse, sparse.csr_array((table.n_rows, 1))], "csr")
    X = padded[:, [places.get(name, len(places)) for name in names]]
    X.data[~np.isfinite(X.data) | np.isin(X.data, numbers_among(table.na_values))] = np.nan
    unused = set(places) - set(names)
    left_out = {name: "not asked for" for name in table.sparse_names if name in unused}
    return Features(
        X.sorted_indices(), names, dict.fromkeys(table.names[:-1], "a label") | left_out
    )
