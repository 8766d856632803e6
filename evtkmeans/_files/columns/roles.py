"""Decide whether a column is a feature, and if it is not, say why."""

import re

import numpy as np
import pyarrow as pa

from evtkmeans._files.columns.codes import kind_of_code
from evtkmeans._files.parsing.cells import ParsedColumn, is_text

_ID_NAME = re.compile(
    r"(?i:|id|idx|index|row|no\.?|nr\.?|#|row[ _]?(no|num|number)"
    r"|unnamed: 0|__index_level_\d+__|.*[ _.-]id)"
    r"|.*[a-z](Id|ID)"
)
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?|\d{1,2}:\d\d(:.*)?")
_MONTH = re.compile(r"(0[1-9]|1[0-2])[./](19|20)\d\d")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
# Fewer shuffled numbers than this can be 1 to n by chance.
_MIN_SHUFFLED = 20


def reason_to_leave_out(
    title: str, column: pa.ChunkedArray, parsed: ParsedColumn, rows: np.ndarray
) -> str | None:
    """Judge by the rows in a mask, and return None for a feature."""
    present = np.flatnonzero(~parsed.missing & rows)
    if not len(present):
        return "empty"
    spread = present[:: max(1, len(present) // 1000)]
    has_cells = is_text(column) or pa.types.is_primitive(column.type)
    cells = [str(cell).strip() for cell in column.take(spread).to_pylist()] if has_cells else []
    spelt_so = any(_all_match(pattern, cells) for pattern in (_DATE, _MONTH, _COMPACT_DATE))
    if pa.types.is_temporal(column.type) or spelt_so:
        return "dates"
    if not (parsed if rows.all() else parsed.of_rows(rows)).is_numeric():
        return "text"
    if any(re.fullmatch(r"0\d+", cell) for cell in cells) and not any(
        re.search(r"\d[.,]\d", c) for c in cells
    ):
        return "codes with leading zeros"
    values = parsed.by_mark[parsed.evidence() or "."][present]
    if parsed.unit:
        return None
    if _is_row_counter(title.strip(), values):
        return "numbers the rows"
    return kind_of_code(title, values[~np.isnan(values)], cells)


def _all_match(pattern: re.Pattern[str], cells: list[str]) -> bool:
    return bool(cells) and all(map(pattern.fullmatch, cells))


def _is_row_counter(title: str, values: np.ndarray) -> bool:
    if len(values) < 3 or not (values == np.rint(values)).all():
        return False
    if set(np.unique(np.diff(values))) in ({1}, {-1}):
        return True
    ordered = np.unique(values)
    is_one_to_n = ordered[0] in {0, 1} and np.ptp(ordered) == len(values) - 1 >= _MIN_SHUFFLED
    return len(ordered) == len(values) and bool(is_one_to_n or _ID_NAME.fullmatch(title))
