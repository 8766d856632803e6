"""Read numbers as people write them: with either decimal mark, in groups, with a unit sign."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING = ["", "na", "n/a", "nan", "null", "none", "?", "-", "–", "--", ".", "#n/a", "<na>"]
MARKS = (".", ",")

_SPACERS = " '’\xa0\u202f\u2009"
_SIGNS = "^'|[$€£¥%][ \xa0\u202f]?|[ \xa0\u202f][$€£¥%]"


def _pattern(decimal: str, group: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{2}})*[{group}{_SPACERS}][0-9]{{3}})+"
    digits = f"(?:(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return f"^[+-]?{digits}(?:[eE][+-]?[0-9]+)?$"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_ANY_NUMBER = re.compile("|".join(_PATTERNS.values()))


def looks_numeric(cell: str) -> bool:
    """Tell whether one cell is a number under either decimal mark."""
    return len(cell) < 400 and bool(
        _ANY_NUMBER.match(re.sub(_SIGNS, "", cell.strip().replace("−", "-")))
    )


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a sign for a missing one."""
    return cell.strip().lower() not in MISSING and not looks_numeric(cell)


class Readings(NamedTuple):
    """A column under each decimal mark, with NaN where it holds no finite number."""

    by_mark: dict[str, np.ndarray]
    missing: np.ndarray

    def evidence(self) -> str | None:
        """Return the mark under which more cells are numbers."""
        point, comma = (np.isfinite(self.by_mark[mark]).sum() for mark in MARKS)
        return None if point == comma else "." if point > comma else ","

    def is_numeric(self) -> bool:
        """Tell whether at least half of the cells that are present are numbers."""
        numbers = max(np.isfinite(values).sum() for values in self.by_mark.values())
        return bool(numbers and 2 * numbers >= (~self.missing).sum())

    def first_doubt(self) -> int | None:
        """Return the first row whose value depends on the mark."""
        point, comma = self.by_mark.values()
        rows = np.flatnonzero((point != comma) & ~(np.isnan(point) & np.isnan(comma)))
        return int(rows[0]) if len(rows) else None


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def read_column(column: pa.ChunkedArray) -> Readings:
    """Read a column of any type. One of dates, flags or lists has no numbers."""
    if is_text(column):
        return _read_text(pc.utf8_trim_whitespace(column.fill_null("")))
    kinds = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    if any(is_kind(column.type) for is_kind in kinds):
        values = column.cast(pa.float64(), safe=False).to_numpy()
        return Readings(dict.fromkeys(MARKS, _finite(values)), np.isnan(values))
    nothing = np.full(len(column), np.nan)
    return Readings(dict.fromkeys(MARKS, nothing), column.is_null().to_numpy())


def _read_text(cells: pa.ChunkedArray) -> Readings:
    if (plain := _plain_decimals(cells)) is not None:
        by_mark = {".": _finite(plain), ",": np.broadcast_to(np.nan, len(plain))}
        return Readings(by_mark, np.isnan(plain))
    missing = pc.is_in(pc.utf8_lower(cells), pa.array(MISSING)).to_numpy()
    unit = np.where(pc.ends_with(cells, "%").to_numpy(), 100.0, 1.0)
    cells = pc.replace_substring(cells, "−", "-")
    if pc.any(pc.match_substring_regex(cells, "[$€£¥%]")).as_py():
        cells = pc.replace_substring_regex(cells, _SIGNS, "")
    return Readings({mark: _finite(_under(cells, mark)) / unit for mark in MARKS}, missing)


def _plain_decimals(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The fast way for a column that a program wrote and that shows a decimal point."""
    if all(re.match(_PATTERNS[","], cell) or not cell for cell in cells[:50].to_pylist()):
        return None
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def _under(cells: pa.ChunkedArray, mark: str) -> np.ndarray:
    numbers = pc.if_else(pc.match_substring_regex(cells, _PATTERNS[mark]), cells, None)
    grouping = f"[{',' if mark == '.' else '.'}{_SPACERS}]"
    if pc.any(pc.match_substring_regex(numbers, grouping)).as_py():
        numbers = pc.replace_substring_regex(numbers, grouping, "")
    return pc.replace_substring(numbers, ",", ".").cast(pa.float64()).to_numpy()


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)
