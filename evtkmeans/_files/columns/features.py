"""Choose a table's features, and turn them into a matrix."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from evtkmeans._files.columns.categories import FEW_VALUES, MOST_VALUES, Categories, categories_of
from evtkmeans._files.columns.roles import (
    FEATURE_REASONS,
    IGNORED,
    NOT_ASKED_FOR,
    could_be_keys,
    reason_to_leave_out,
)
from evtkmeans._files.columns.values import values_of
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import numbers_among
from evtkmeans._files.table import CATEGORIES, ELEMENT, LIST, Table, folded, listed
from evtkmeans._files.vectors import LEAST_LENGTH, SAMPLE_ROWS, vectors_among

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
    vectors: dict[str, list[int]] = field(default_factory=dict)  # The features that form each.
    is_fixed: bool = False  # Whether a model has chosen the columns, so that no option can.

    @cached_property
    def titles(self) -> list[str]:
        """What to call each feature in a message. A vector's coordinates all have its name."""
        titles = list(self.names)
        for name, positions in self.vectors.items():
            for position in positions:
                titles[position] = name
        return titles

    @cached_property
    def coordinates(self) -> list[int]:
        """The features that belong to a vector, and so keep their own scale."""
        return [place for places in self.vectors.values() for place in places]

    @cached_property
    def scalars(self) -> list[int]:
        """The features that belong to no vector."""
        return [place for place, title in enumerate(self.titles) if title not in self.vectors]

    @cached_property
    def excluded(self) -> set[str]:
        """The columns that the user has left out."""
        return {name for name, why in self.left_out.items() if why in {IGNORED, NOT_ASKED_FOR}}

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
        if self.unused_categories and not self.is_fixed:
            lines.append(f"To use {listed(self.unused_categories, 5)} too, pass --categories.")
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
    names = table.names
    gone = {*map(folded, table.turned_away)}
    ignored = set(_places(table, [name for name in ignore if folded(name) not in gone]))
    if use is None:
        reasons = _reasons(table)
        wanted = [index for index, why in enumerate(reasons) if why in FEATURE_REASONS]
    else:
        reasons = [NOT_ASKED_FOR] * len(names)
        wanted = _places(table, use)
    wanted = [index for index in dict.fromkeys(wanted) if index not in ignored]

    grouped, unused = _categories(table, categories, reasons, wanted, ignored)
    as_categories = set(table.find([*grouped]))
    chosen = [index for index in wanted if index not in as_categories]
    constant = {index for index in chosen if use is None and _is_constant(table, index)}
    if grouped or len(constant) < len(chosen):  # Otherwise nothing would be left.
        chosen = [index for index in chosen if index not in constant]

    key = _key_of_a_vector(table, chosen) if use is None else None
    if key is not None:
        chosen.remove(key)
        reasons[key] = "names the vectors; see --columns"
    for index in constant:
        reasons[index] = "the same in every row"
    for index in ignored:
        reasons[index] = IGNORED
    taken = {*chosen, *as_categories}
    left_out = {
        names[index]: str(why)
        for index, why in enumerate(reasons)
        if index not in taken and table.declared.get(index) not in _VECTORS
    }
    if not taken:
        found = listed([f"{name} ({why})" for name, why in left_out.items()])
        advice = f"pass --categories to use {listed(unused)}" if unused else "see --columns"
        raise InputError(f"it has no numeric column to cluster, only {found}; {advice}")

    X, spelling = values_of(table, chosen, decimal, before or {})
    used = [names[index] for index in chosen]
    vectors = _vectors(table, chosen, X)
    return Features(X, used, left_out, chosen, spelling, grouped, unused, vectors)


def _vectors(table: Table, chosen: list[int], X: np.ndarray) -> dict[str, list[int]]:
    elements = [place for place, index in enumerate(chosen) if table.declared.get(index) == ELEMENT]
    return vectors_among([table.names[index] for index in chosen], X, elements)


def _key_of_a_vector(table: Table, chosen: list[int]) -> int | None:
    """Return a column of different whole numbers, if nothing stands beside it but a vector."""
    if len(chosen) <= LEAST_LENGTH:
        return None
    X = np.column_stack([table.parsed[index].values()[:SAMPLE_ROWS] for index in chosen])
    coordinates = {place for places in _vectors(table, chosen, X).values() for place in places}
    others = [index for place, index in enumerate(chosen) if place not in coordinates]
    return others[0] if len(others) == 1 and could_be_keys(table.parsed[others[0]]) else None


def _categories(
    table: Table,
    asked: bool | Sequence[str],
    reasons: list[str | None],
    wanted: list[int],
    ignored: set[int],
) -> tuple[dict[str, Categories], list[str]]:
    """Return the columns that are taken as categories, and the names of others that could be."""
    if not isinstance(asked, bool):
        places = zip(asked, table.find(asked), strict=True)
        return {name: _as_categories(table, index, np.inf) for name, index in places}, []
    found = {}
    rows = table.is_ordinary
    for index, why in enumerate(reasons):
        if why in {"text", CATEGORIES} and index not in ignored:
            column = categories_of(table.columns[index], rows, FEW_VALUES)
            if column and column.are_few():
                found[table.names[index]] = column
    if not asked:
        return {}, list(found)
    for index in wanted:
        if table.declared.get(index) == CATEGORIES or not table.parsed[index].is_numeric():
            found[table.names[index]] = _as_categories(table, index, MOST_VALUES)
    return found, []


def _places(table: Table, wanted: Sequence[str]) -> list[int]:
    """Find columns by name. A list stands for its elements."""
    places = []
    for place in table.find(wanted):
        if table.declared.get(place) == LIST:
            start = f"{table.names[place]}["
            places += [index for index in table.declared if table.names[index].startswith(start)]
        else:
            places.append(place)
    return places


def _reasons(table: Table) -> list[str | None]:
    """Return why each column is no feature, or None if it is one."""
    places = range(len(table.columns))
    reasons = [table.declared.get(index) or reason_to_leave_out(table, index) for index in places]
    for index, pair in enumerate(pairwise(table.names)):
        if tuple(re.sub(r"_\d+$", "", name) for name in pair) in {ADDED_COLUMNS, OUTLIER_COLUMNS}:
            reasons[index] = reasons[index + 1] = "an earlier result"
    return reasons


def _is_constant(table: Table, index: int) -> bool:
    values = np.delete(table.parsed[index].values(), table.totals)
    return index not in table.declared and bool((values == values[0]).all())


def _as_categories(table: Table, index: int, most: float) -> Categories:
    categories = categories_of(table.columns[index], table.is_ordinary, most)
    if categories is None:
        name = quoted(table.names[index])
        raise InputError(f"column {name} has too many values to serve as categories")
    return categories


def _sparse_features(table: Table, use: Sequence[str] | None, ignore: Sequence[str]) -> Features:
    """A feature that the file never gives is a column of zeros."""
    is_libsvm = table.titles == ["label", "features"] and all(map(str.isdigit, table.sparse_names))
    ignored = {name for name in ignore if name.strip().lower() not in map(str.lower, table.titles)}
    strange = [name for name in [*(use or []), *ignored] if not name.isdigit()]
    if is_libsvm and strange:
        raise InputError(f"its columns are LIBSVM's indices, so it has no {quoted(strange[0])}")
    names = [name for name in dict.fromkeys(use or table.sparse_names) if name not in ignored]
    if not names:
        raise InputError("it has no numeric column to cluster")
    places = {name: place for place, name in enumerate(table.sparse_names)}
    padded = sparse.hstack([table.sparse, sparse.csr_array((table.n_rows, 1))], "csr")
    X = padded[:, [places.get(name, len(places)) for name in names]]
    X.data[~np.isfinite(X.data) | np.isin(X.data, numbers_among(table.na_values))] = np.nan
    unused = set(places) - set(names)
    labels = {name: _reason_for_label(name, use, ignore) for name in table.names[:-1]}
    left_out = {name: NOT_ASKED_FOR for name in table.sparse_names if name in unused}
    return Features(X.sorted_indices(), names, labels | left_out)


def _reason_for_label(name: str, use: Sequence[str] | None, ignore: Sequence[str]) -> str:
    if folded(name) in map(folded, ignore):
        return IGNORED
    return "a label" if use is None else NOT_ASKED_FOR
