"""Read numbers as people write them: with either decimal mark, and in groups."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING = ["", "na", "n/a", "nan", "null", "none", "?", "-", "–", "--", ".", "#n/a", "<na>"]
MISSING += [":", "..", "...", "…", "—"]  # Those of statistical offices.
MARKS = (".", ",")
SPACERS = " '’\xa0\u202f\u2009"
SPELT_LIST = r"^\s*\[[-+0-9.eE,\s]+\]\s*$"

_SIGNS = "^'|[$€£¥%][ \xa0\u202f]?|[ \xa0\u202f][$€£¥%]"
_MEASURE = re.compile(
    r"(?:\w{0,3}[^\w\s,;|.:/()-] ?|[A-Z]{3} )?\(?(.*?\d)\)?(?: ?[^\d\s,;|.:/-][^\s,;|]{0,8})?"
)


def _pattern(decimal: str, group: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{2}})*[{group}{SPACERS}][0-9]{{3}})+"
    digits = f"(?:(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    fortrans = f"[0-9]*[{decimal}][0-9]+[dD][+-]?[0-9]+"
    return f"^[+-]?(?:{digits}(?:[eE][+-]?[0-9]+)?|{fortrans})$"


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_ANY_NUMBER = re.compile("|".join(_PATTERNS.values()))


def looks_numeric(cell: str) -> bool:
    """Tell whether one cell is a number under either decimal mark."""
    return len(cell) < 400 and bool(
        _ANY_NUMBER.match(re.sub(_SIGNS, "", cell.strip().replace("−", "-")))
    )


def is_spelt_list(cell: str) -> bool:
    return bool(re.match(SPELT_LIST, cell))


def number_in(cell: str) -> str:
    """Return a cell's number, without any brackets, unit or flag, or "" if it has none."""
    if looks_numeric(cell):
        return cell.strip()
    found = len(cell) < 60 and _MEASURE.fullmatch(cell.strip())
    return found[1] if found and looks_numeric(found[1]) else ""


def is_word(cell: str) -> bool:
    """Tell whether a cell is neither a number nor a sign for a missing one."""
    return cell.strip().lower() not in MISSING and not looks_numeric(cell)


def plain_decimals(cells: pa.ChunkedArray) -> np.ndarray | None:
    """The fast way for a column that a program wrote and that shows a decimal point."""
    if all(re.match(_PATTERNS[","], cell) or not cell for cell in cells[:50].to_pylist()):
        return None
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None


def values_under(cells: pa.ChunkedArray, mark: str) -> np.ndarray:
    """Read bare numbers with this decimal mark. Any other cell is NaN."""
    numbers = pc.if_else(pc.match_substring_regex(cells, _PATTERNS[mark]), cells, None)
    grouping = f"[{',' if mark == '.' else '.'}{SPACERS}]"
    if pc.any(pc.match_substring_regex(numbers, grouping)).as_py():
        numbers = pc.replace_substring_regex(numbers, grouping, "")
    numbers = pc.replace_substring(numbers, ",", ".")
    try:
        return finite(numbers.cast(pa.float64()).to_numpy())
    except pa.ArrowInvalid:
        return finite(pc.replace_substring_regex(numbers, "[dD]", "e").cast("f8").to_numpy())


def finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)
