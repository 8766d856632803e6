"""Decide whether a column is a feature, and if it is not, say why.

A postcode looks just like a salary. So whole numbers are left out only where the column's name says
what they are and they fit it, or where chance cannot explain that they all differ. Others are kept.
"""

import re
import unicodedata

import numpy as np
import pyarrow as pa

from evtkmeans._files.parsing.cells import ParsedColumn, is_text
from evtkmeans._files.table import ELEMENT, Table, as_strings

FEATURE_REASONS = {None, ELEMENT}  # With any other reason, a column is left out.
# The reasons for a column that the user excludes. Its cells are shown nowhere.
IGNORED = "ignored"
NOT_ASKED_FOR = "not asked for"

MOST_CHANCE = 1e-3  # That measurements would all differ, for them to be taken for row numbers.

_DATE = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?|\d{1,2}:\d\d(:.*)?|(0[1-9]|1[0-2])[./](19|20)\d\d"
    r"|(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
)
_ID = r"|(.* )?id|idx|index( level \d+)?|no|nr|#|row( no| num| number)?|unnamed 0"
_WHO = "customer|client|cliente|patient|subject|participant|user|store"
_OF = f"({_WHO}|account|order|invoice|serial|member|employee|product|item)"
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
    ("codes", r"(.+ )?id|id \w+|(\w+ )?code|codigo( .+)?|sku|ean|isbn|\w+nummer", 0, 1e99),
    ("codes", rf"{_WHO}|{_OF}(id| no| nr| number| #)|numero (de )?{_OF}", 0, 1e99),
    ("classes", r"(true )?(target|class|labels?|category|group|cluster|species)( label)?", -1, 999),
    ("dates, as serial numbers", r"(\w+ )?date|date of \w+|\w*datum|fecha|dob", 1e4, 73_051),
    ("dates, as serial numbers", r"\w+ed( at| on)?", 36_526, 49_310),  # The years 2000 to 2034.
    ("dates, as serial numbers", r"(\w+ )?date|time ?stamp|(creat|updat)ed( at)?", 3e8, 4.1e12),
]
# Measurements have such names too, as "cod catch" and "wave number" show.
_CODE_WORD = re.compile(r"\b(zip|postal|cod|id)\b|^code |(?<!of )\b(code|key|ref|no|nr|number)$")


def reason_to_leave_out(table: Table, index: int) -> str | None:
    """Judge a column by the rows that are no totals, and return None for a feature."""
    column, parsed, rows = table.columns[index], table.parsed[index], table.is_ordinary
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
    if _are_padded(cells):
        return "codes with leading zeros"
    if cells and all(re.fullmatch(r"\+\d{9,}", cell) for cell in cells):
        return "telephone numbers"
    values = parsed.by_mark[parsed.evidence() or table.likely_decimal][present]
    values = values[~np.isnan(values)]
    if parsed.unit or len(values) < 2 or (values != np.rint(values)).any():
        return None
    return _kind_of_whole_numbers(words_of(table.titles[index]), values)


def _are_padded(cells: list[str]) -> bool:
    """Tell codes with leading zeros from numbers of which one was typed as 07."""
    n_padded = sum(bool(re.fullmatch(r"0\d+", cell)) for cell in cells)
    if not n_padded or any(re.search(r"\d[.,]\d", cell) for cell in cells):
        return False
    lengths = {len(cell) for cell in cells if cell.isdigit()}
    is_one_length = len(lengths) == 1 and (n_padded > 1 or max(lengths) > 3)
    return is_one_length or 2 * n_padded > len(cells)


def _kind_of_whole_numbers(name: str, values: np.ndarray) -> str | None:
    low, high = values.min(), values.max()
    differ = _all_differ(values[:1000]) and _all_differ(values)  # Most fail on their first rows.
    if differ and (re.fullmatch(_ID, name) or _chance_to_differ(values) < MOST_CHANCE):
        return "numbers the rows"
    for kind, names, least, most in _CODES:
        if re.fullmatch(names, name) and least <= low and high <= most:
            return kind
    are_long_alike = low >= 1e4 and len(f"{low:.0f}") == len(f"{high:.0f}")
    return "codes" if are_long_alike and _CODE_WORD.search(name) else None


def _chance_to_differ(values: np.ndarray) -> float:
    """Return the chance that so many whole numbers, drawn evenly from their range, all differ."""
    return float(np.prod(1 - np.arange(len(values)) / (np.ptp(values) + 1)))


def could_be_keys(parsed: ParsedColumn) -> bool:
    values = parsed.values()
    return bool((values % 1 == 0).all()) and _all_differ(values)


def _all_differ(values: np.ndarray) -> bool:
    return len(np.unique(values)) == len(values)


def words_of(title: str) -> str:
    """Return a name in small letters without accents, and with its words apart."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold()
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", apart))
    return " ".join(re.findall(r"[^\W_]+|#", bare))
