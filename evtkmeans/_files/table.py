"""A user's table, whatever format it came in."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import ParsedColumn, parse_column

# What a file can declare a column to be. Elements are added by the reader, and not written out.
CATEGORIES = "categories"
INDEX = "the index"
LIST = "a list"
ELEMENT = "an element of a list"
LABELS = "beside the matrix"  # An array of one dimension, in an archive that also has one of two.


@dataclass
class Table:
    """The cells as the file holds them, so that they can be written out unchanged."""

    titles: list[str]
    columns: list[pa.ChunkedArray]
    has_header: bool = True
    lines: np.ndarray | None = None  # Where each row stands in the file.
    delimiter: str | None = None
    decimal: str = "."  # The mark with which stored numbers are written as text.
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""
    sparse: Any = None  # A sparse file's features, with a column for each of `sparse_names`.
    sparse_names: list[str] = field(default_factory=list)
    matrix_width: int | None = None  # A sparse matrix's columns, with those that never occur.
    former_titles: list[str] = field(default_factory=list)  # One of two rows that were joined.
    turned_away: list[str] = field(default_factory=list)  # Columns that --transpose left behind.
    notes: list[str] = field(default_factory=list)
    declared: dict[int, str] = field(default_factory=dict)  # What the file says a column is.
    stored: dict[int, list[Any]] = field(default_factory=dict)  # The cells of mixed columns.
    na_values: Sequence[str] = ()
    totals: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # Rows that sum others.

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @cached_property
    def names(self) -> list[str]:
        """The titles, trimmed and made distinct."""
        return _names_of(self.titles)

    @cached_property
    def parsed(self) -> list[ParsedColumn]:
        """Each column as numbers."""
        return [parse_column(column, self.na_values) for column in self.columns]

    @property
    def is_ordinary(self) -> np.ndarray:
        """A mask of the rows that are no totals."""
        mask = np.ones(self.n_rows, bool)
        mask[self.totals] = False
        return mask

    @cached_property
    def likely_decimal(self) -> str:
        """The decimal mark that its numbers show or, if none does, that goes with its delimiter."""
        shown = (column.evidence() for column in self.parsed if column.is_numeric())
        return next(filter(None, shown), "," if self.delimiter == ";" else ".")

    def place(self, row: int) -> str:
        """Name a row as a user would count it."""
        return f"row {row + 1}" + ("" if self.lines is None else f" (line {self.lines[row]})")

    def places(self, rows: np.ndarray) -> str:
        """Name the first few of these rows, and count the others."""
        return listed([self.place(row) for row in rows], 5)

    def find(self, wanted: Sequence[str]) -> list[int]:
        """Return where each column stands. A joined name also answers to one of its rows alone."""
        if not self.former_titles:
            return find_columns(wanted, self.names)
        known = {*map(folded, self.names)}
        pairs = zip(_names_of(self.former_titles), self.names, strict=False)
        now = {folded(former): name for former, name in pairs if folded(former) not in known}
        return find_columns([now.get(folded(name), name) for name in wanted], self.names)

    def split_names(self, given: Sequence[str]) -> list[str]:
        """Split lists of names at their commas, unless the whole is a column's name."""
        whole = {*map(folded, self.names)}
        parts = ([text] if folded(text) in whole else text.split(",") for text in given)
        return [name for names in parts for name in names]

    def set_values(self, index: int, values: list[Any]) -> None:
        """Give a column its values' type, if they are all numbers, dates or lists of numbers."""
        kinds = set(map(type, values)) - {type(None)}
        if kinds == {list}:
            kinds = {type(element) for own in values for element in own or ()} - {type(None)}
        if kinds and (kinds <= {int, float} or kinds == {datetime.date}):
            with suppress(OverflowError, pa.ArrowInvalid):
                self.columns[index] = pa.chunked_array([values])
        elif kinds - {str}:
            self.stored[index] = values


def _names_of(titles: list[str]) -> list[str]:
    return distinct([title.strip() or f"column{i + 1}" for i, title in enumerate(titles)])


def as_strings(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Spell a column of any type. Arrow can spell dates that Python cannot hold."""
    with suppress(pa.ArrowException):
        return column.cast(pa.large_string()).fill_null("")
    try:
        return pa.chunked_array([[*map(text_of, column.to_pylist())]], pa.large_string())
    except (OverflowError, ValueError) as error:
        raise InputError(f"a column of {column.type} has no text; write Parquet") from error


def text_of(value: Any) -> str:
    """Spell a stored value, for a column that also holds text."""
    text = "" if value is None else str(value)
    if isinstance(value, float) and re.fullmatch(r"-?[1-9]\d*\.\d{3}", text):
        return text + "0"  # A stored 1.234 must not pass for a grouped thousand.
    return text


def distinct(names: Sequence[str]) -> list[str]:
    """Number the repeats of a name: x, x_2, x_3."""
    taken = set(names)
    counts: dict[str, int] = {}
    result = []
    for name in names:
        if name not in counts:
            counts[name] = 1
            result.append(name)
            continue
        while (numbered := f"{name}_{counts[name] + 1}") in taken:
            counts[name] += 1
        taken.add(numbered)
        result.append(numbered)
    return result


def find_columns(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    """Return where each wanted name stands: as it is spelt, or else in any letter case."""
    exact = {name: index for index, name in enumerate(names)}
    loose: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        loose.setdefault(folded(name), []).append(index)
    found = []
    for name in wanted:
        matches = [exact[name]] if name in exact else loose.get(folded(name), [])
        if not matches:
            raise InputError(f"it has no column {quoted(name)}; its columns are {listed(names)}")
        if len(matches) > 1:
            both = listed([names[index] for index in matches])
            raise InputError(f"{quoted(name)} could be any of {both}; spell it as the file does")
        found.append(matches[0])
    return found


def listed(names: Sequence[str], most: int = 30) -> str:
    shown = ", ".join(names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def folded(name: str) -> str:
    """Return text without its letter case and spacing."""
    # The apostrophe is one that we may have written, to keep the name from being a formula.
    return " ".join(unicodedata.normalize("NFKC", name).casefold().lstrip("'").split())


def has_all(names: Sequence[str], wanted: Sequence[str]) -> bool:
    """Tell whether any names are wanted, and all are there in some letter case and spacing."""
    return bool(wanted) and {*map(folded, wanted)} <= {*map(folded, names)}
