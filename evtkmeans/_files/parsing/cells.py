"""A column as numbers, under either decimal mark."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evtkmeans._files.errors import quoted
from evtkmeans._files.parsing.numbers import MARKS, MISSING, finite, plain_decimals, values_under
from evtkmeans._files.parsing.units import is_multiplier, stripped


class ParsedColumn(NamedTuple):
    """A column under each decimal mark, with NaN where it holds no finite number."""

    by_mark: dict[str, np.ndarray]
    missing: np.ndarray
    unit: str = ""
    remarks: tuple[str, ...] = ()  # What was assumed.
    conflict: str = ""  # Two cells whose units differ.

    def values(self) -> np.ndarray:
        return self.by_mark[self.evidence() or "."]

    def evidence(self) -> str | None:
        """Return the mark under which more cells are numbers."""
        point, comma = (np.isfinite(self.by_mark[mark]).sum() for mark in MARKS)
        if point == comma:
            return None
        return "." if point > comma else ","

    def is_numeric(self, rows: np.ndarray | slice = slice(None)) -> bool:
        """Tell whether at least half of the cells that are present are numbers."""
        numbers = np.isfinite(self.values()[rows]).sum()
        return bool(numbers and 2 * numbers >= (~self.missing[rows]).sum())

    def first_ambiguity(self) -> int | None:
        """Return the first row whose value depends on the mark."""
        point, comma = self.by_mark.values()
        rows = np.flatnonzero((point != comma) & ~(np.isnan(point) & np.isnan(comma)))
        return int(rows[0]) if len(rows) else None


def numbers_among(texts: Sequence[str]) -> np.ndarray:
    return values_under(pa.chunked_array([[x.replace("−", "-") for x in texts]], pa.string()), ".")


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def is_blank(texts: pa.ChunkedArray) -> bool:
    return not pc.max(pc.binary_length(texts)).as_py()


def parse_column(column: pa.ChunkedArray, na_values: Sequence[str] = ()) -> ParsedColumn:
    """Read a column of any type. One of dates, flags or lists has no numbers."""
    if na_values:
        if is_text(column):
            texts = pa.array([text.lower() for text in na_values], column.type)
            is_listed = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(column)), texts)
            column = pc.if_else(is_listed, None, column)
        own = parse_column(column)
        absent = np.isin(own.values(), numbers_among(na_values))
        by_mark = {mark: np.where(absent, np.nan, values) for mark, values in own.by_mark.items()}
        return own._replace(by_mark=by_mark, missing=own.missing | absent)
    if is_text(column) and is_blank(column):  # One stray cell in a sheet makes thousands of these.
        column = pa.nulls(len(column))
    if is_text(column):
        return _read_text(pc.utf8_trim_whitespace(column.fill_null("")))
    kinds = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    if any(is_kind(column.type) for is_kind in kinds):
        values = column.cast(pa.float64(), safe=False).to_numpy()
        return ParsedColumn(dict.fromkeys(MARKS, finite(values)), np.isnan(values))
    nothing = np.full(len(column), np.nan)
    return ParsedColumn(dict.fromkeys(MARKS, nothing), np.array(column.is_null()))


def _read_text(cells: pa.ChunkedArray) -> ParsedColumn:
    plain = plain_decimals(cells)
    if plain is not None:
        by_mark = {".": finite(plain), ",": np.broadcast_to(np.nan, len(plain))}
        return ParsedColumn(by_mark, np.isnan(plain))
    missing = pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)).to_numpy()
    missing = missing | pc.starts_with(cells, ": ").to_numpy()  # Eurostat's, with a flag.
    cells = pc.utf8_ltrim(pc.replace_substring(cells, "−", "-"), "'")
    by_mark = {mark: values_under(cells, mark) for mark in MARKS}
    is_bare = ~(np.isnan(by_mark["."]) & np.isnan(by_mark[","]))
    others = np.flatnonzero(~is_bare & ~missing)
    decorated = cells.take(others)
    has_digits = pc.any(pc.match_substring_regex(decorated, "[0-9]")).as_py()  # A quick way out.
    found = stripped(decorated, int(is_bare.sum())) if has_digits else None
    if found is None:
        return ParsedColumn(by_mark, missing)
    is_percent = pc.match_substring_regex(decorated, "[^a-zA-Z]%\\)?$").to_numpy()
    divisor = np.where(is_percent, 100.0, 1.0)
    for mark, values in by_mark.items():
        values[others] = values_under(found.cells, mark) / divisor
    conflict = found.conflict
    if is_multiplier(found.unit):
        is_zero = (by_mark["."] == 0) | (by_mark[","] == 0)  # That is the same on any scale.
        without_unit = cells.filter(is_bare & ~is_zero)
        if len(without_unit):
            with_unit = decorated.filter(found.cells.is_valid())
            conflict = f"{quoted(with_unit[0].as_py())} and {quoted(without_unit[0].as_py())}"
    return ParsedColumn(by_mark, missing, found.unit, found.remarks, conflict)
