"""Decide whether a column is a feature, and if it is not, say why.

A postcode looks just like a salary. So numbers are left out only where the column's whole name
says what they are, and they fit it. In doubt they are kept.
"""

import re
import unicodedata

import numpy as np
import pyarrow as pa

from evtkmeans._files.parsing.cells import ParsedColumn, is_text
from evtkmeans._files.table import as_strings

# Why a column may hold codes. Such a column is kept.
_CONSECUTIVE = "the values are consecutive whole numbers"
_NAMED = "the name suggests that"
_SAME_LENGTH = "the values all differ and are whole numbers of one length"
_ORDERED = "the values rise or fall with the rows"
DOUBTS = (_CONSECUTIVE, _NAMED, _SAME_LENGTH, _ORDERED)
IGNORED = "ignored"  # The reason for a column that the user leaves out.

MIN_COUNTED = 10  # Fewer numbers than this can rise by ones, or all differ, by chance.
IN_ORDER = 0.85  # Of the steps. Ten shuffled values have so many one way once in 10,000 times.

_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?|\d{1,2}:\d\d(:.*)?|(0[1-9]|1[0-2])[./](19|20)\d\d"
    r"|(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
)
_ID = r"|(.* )?id|idx|index( level \d+)?|no|nr|#|row( no| num| number)?|unnamed 0"
_OF = "(customer|client|cliente|account|order|invoice|serial|member|employee|patient|product|item)"
# A kind, its whole names, and the range of its values.
_CODES = [
    (
        "postcodes",
        r"(zip|post|postal) ?(code)?|plz|postleitzahl|(code|codigo) postal|cep",
        100,
        1e9,
    ),
    ("telephone numbers", r"(\w+ )?(tele)?(phone|fono?)( number| no)?|tel|fax", 1e6, 1e15),
    ("telephone numbers", r"(mobile?|movil|cell|handy)( number| no)?", 1e8, 1e15),
    ("codes", rf"(.+ )?id|({_OF} )?code|sku|ean|isbn|\w+nummer|{_OF} (no|nr|number|#)", 1e3, 1e99),
    ("codes", rf"(numero|codigo) (de )?{_OF}", 1e3, 1e99),
    ("dates, as serial numbers", r"(\w+ )?date|date of \w+|\w*datum|fecha|dob", 1e4, 73_051),
    ("dates, as serial numbers", r"(\w+ )?date|time ?stamp|(creat|updat)ed( at)?", 3e8, 4.1e12),
]
_CODE_WORD = re.compile(r"\b(zip|postal|phone|tel|code|id|key|ref|date|no|nr)\b|nummer|datum")


def reason_to_leave_out(
    title: str, column: pa.ChunkedArray, parsed: ParsedColumn, rows: np.ndarray
) -> str | None:
    """Judge by the rows in a mask, and return None for a feature."""
    present = np.flatnonzero(~parsed.missing & rows)
    if not len(present):
        return "empty"
    some = column.take(present[:: max(1, len(present) // 1000)])
    has_cells = is_text(column) or pa.types.is_integer(column.type)
    cells = [cell.strip() for cell in as_strings(some).to_pylist()] if has_cells else []
    if pa.types.is_temporal(column.type) or (cells and all(map(_DATE.fullmatch, cells))):
        return "dates"
    if not parsed.is_numeric(rows):
        return "text"
    has_decimals = any(re.search(r"\d[.,]\d", cell) for cell in cells)
    if not has_decimals and any(re.fullmatch(r"0\d+", cell) for cell in cells):
        return "codes with leading zeros"
    if cells and all(re.fullmatch(r"\+\d{9,}", cell) for cell in cells):
        return "telephone numbers"
    values = parsed.values()[present]
    values = values[~np.isnan(values)]
    if parsed.unit or len(values) < 2 or (values != np.rint(values)).any():
        return None
    return _kind_of_whole_numbers(_words(title), values)


def _kind_of_whole_numbers(name: str, values: np.ndarray) -> str | None:
    low, high = values.min(), values.max()
    differ = _all_differ(values[:1000]) and _all_differ(values)  # Most fail on their first rows.
    is_run = len(values) >= MIN_COUNTED and differ and high - low == len(values) - 1
    counts_up = is_run and low in {0, 1} and (np.diff(values) == 1).all()
    if counts_up or (differ and re.fullmatch(_ID, name)):
        return "numbers the rows"
    for kind, names, least, most in _CODES:
        if re.fullmatch(names, name) and least <= low and high <= most:
            return kind
    if is_run:
        return _CONSECUTIVE
    if low >= 100 and _CODE_WORD.search(name):
        return _NAMED
    is_long = low >= 1e4 and len(f"{low:.0f}") == len(f"{high:.0f}")
    is_unrounded = len(values) >= MIN_COUNTED and differ and np.mean(values % 10 == 0) <= 0.5
    if is_long and is_unrounded:
        return _SAME_LENGTH
    return _ORDERED if _follows_the_rows(values) else None


def could_be_keys(parsed: ParsedColumn) -> bool:
    values = parsed.values()
    return bool((values % 1 == 0).all()) and _all_differ(values)


def _all_differ(values: np.ndarray) -> bool:
    return len(np.unique(values)) == len(values)


def _follows_the_rows(values: np.ndarray) -> bool:
    """Recognise ranks and positions, which move one way, though they may repeat or start anew."""
    steps = np.diff(values)
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    return bool(rises + falls >= MIN_COUNTED and max(rises, falls) >= IN_ORDER * (rises + falls))


def _words(title: str) -> str:
    """Return a name in small letters without accents, and with its words apart."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold()
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", apart))
    return " ".join(re.findall(r"[^\W_]+|#", bare))
