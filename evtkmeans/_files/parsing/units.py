"""Take a column's numbers out of what surrounds them: units, currencies, brackets and flags."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evtkmeans._files.errors import quoted
from evtkmeans._files.parsing.numbers import SPACERS

SAMPLE_CELLS = 500
MOST_MIXED_UNITS = 8  # More kinds of ending than this are text.

_GAP = "[ \xa0\u202f]*"
_CELL = (
    rf"^(?P<sign>[-–+(]?){_GAP}(?P<prefix>[\pL\p{{Sc}}%]{{1,4}}[./]{{0,2}}?)??"
    rf"{_GAP}(?P<inner>[-–+(]?)"
    rf"(?P<number>(?:[0-9][0-9.,{SPACERS}]*[0-9]|[0-9]|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"(?P<close>\)|-|[.,]-)?{_GAP}"
    r"(?P<suffix>[\pL\p{Sc}\p{So}%‰*†‡/][^\s()]{0,11}(?: \p{Ll}{1,8}\.?)?|[(\[]\w{1,2}[)\]])?"
    r"(?P<end>\)?)$"
)
# Eurostat's letters, and the marks of footnotes.
_FLAG = re.compile(r"[bcdefinprsuz]{1,3}|[*†‡]+|[(\[]\w{1,2}[)\]]")
_SIGN = re.compile("[$€£¥%]")
_CURRENCY = re.compile(
    "(?i)(?:aed|ars|aud|bgn|brl|cad|chf|clp|cny|cop|czk|dkk|egp|eur|gbp|hkd|huf|idr|ils|inr|jpy|kes"
    "|krw|mxn|myr|ngn|nok|nzd|php|pkr|pln|rmb|ron|rub|sar|sek|sgd|thb|try|twd|uah|usd|vnd|zar"
    "|kr|fr|sfr|rs|rp|rm|zł|kč|ft|tl|lei|руб|грн)[.]?"
)
_KNOWN_UNIT = re.compile(
    "[kcdmμnMGT]?(?:m[23]?|g|l|L|s|B|b|W|Wh|V|Hz|Pa|J)|kb|mb|gb|tb|t|h|min|lbs?|oz|ft2?|in|mi|yd|ha|°[CF]"
)


class Stripped(NamedTuple):
    """The bare numbers, and what was taken off them."""

    cells: pa.ChunkedArray  # Null where a cell is none.
    unit: str = ""
    remarks: tuple[str, ...] = ()
    conflict: str = ""  # Two cells whose units differ.


def stripped(cells: pa.ChunkedArray, n_bare: int) -> Stripped | None:
    """Strip the cells that are no plain numbers, of a column that has `n_bare` plain ones."""
    sample = cells.take(np.arange(0, len(cells), max(1, len(cells) // SAMPLE_CELLS)))
    is_long = len(sample) < len(cells)
    if is_long and n_bare < len(cells) and not stripped(sample, n_bare * len(sample) // len(cells)):
        return None  # Text, which would be slow to take apart.
    parts = pc.extract_regex(cells, _CELL)
    sign, prefix, inner, number, close, suffix, end = (
        pc.struct_field(parts, index).cast(pa.string()).fill_null("") for index in range(7)
    )
    before, after = (
        pc.binary_join_element_wise(*pair, "") for pair in ((sign, inner), (close, end))
    )
    bracketed = _among(before, "(") & _among(after, ")")
    trailing = _among(before, "") & _among(after, "-")
    ordinary = _among(before, "", "+", "-", "–") & _among(after, "", ".-", ",-")
    has_decimals = pc.any(pc.match_substring_regex(number, "[.,]")).as_py()
    # Whole numbers that are all in brackets are references, not debts.
    alone = not (n_bare or has_decimals or (ordinary & ~_among(number, "")).any())
    valid = ~_among(number, "") & (ordinary | ((bracketed | trailing) & (not alone)))

    marks = pc.binary_join_element_wise(prefix, suffix, "\n").combine_chunks().dictionary_encode()
    codes, kinds = marks.indices.to_numpy(), [x.split("\n") for x in marks.dictionary.to_pylist()]
    counts = np.bincount(codes[valid], minlength=len(kinds))
    spaced = pc.any(pc.match_substring_regex(sample, "[0-9][ \xa0\u202f]+\\pL")).as_py()
    flags = _flags([kinds[i][1] for i in np.flatnonzero(counts)], n_bare, spaced)
    units = [_unit(front, "" if back in flags else back, has_decimals) for front, back in kinds]
    tally: dict[str, int] = {}
    for unit, count in zip(units, counts, strict=True):
        if unit and count:
            tally[unit] = tally.get(unit, 0) + count
    kept, is_mixed = _kept_units(tally, n_bare + len(cells), has_decimals or spaced)
    valid &= np.array([unit == "" or unit in kept for unit in units])[codes]
    if not valid.any():
        return None
    minus = pa.array(np.where(bracketed | trailing | _among(before, "-", "–"), "-", ""))
    bare = pc.if_else(valid, pc.binary_join_element_wise(minus, number, ""), None)

    def example(unit: str) -> str:
        has_it = np.array([other == unit for other in units])[codes]
        return quoted(cells[int(np.argmax(has_it & valid))].as_py())

    remarks = [f"the unit is {kept[0]}"] if kept else []
    remarks += ["brackets mean minus"] * bool((bracketed & valid).any())
    remarks += ["a minus may come last"] * bool((trailing & valid).any())
    remarks += [f"{', '.join(sorted(flags)[:6])} after a number is a flag"] * bool(flags)
    conflict = f"{example(kept[0])} and {example(kept[1])}" if is_mixed else ""
    return Stripped(bare, kept[0] if kept else "", tuple(remarks), conflict)


def same_unit(one: str, other: str) -> bool:
    """Allow for letter case, and for a plural."""
    short, long = sorted((one.casefold().rstrip("."), other.casefold().rstrip(".")), key=len)
    is_plural = long.startswith(short) and long[len(short) :] in {"s", "es", "e", "n", "en"}
    return short == long or (is_plural and (len(short) > 2 or short in {"lb", "kg", "hr", "yr"}))


def _among(column: pa.ChunkedArray, *texts: str) -> np.ndarray:
    return pc.is_in(column, pa.array(texts)).to_numpy()


def _flags(endings: list[str], n_bare: int, spaced: bool) -> set[str]:
    """Flags come and go from cell to cell, whereas a unit is always there."""
    flags = {ending for ending in endings if _FLAG.fullmatch(ending)}
    letters = {flag for flag in flags if flag.isalpha()}
    varies = n_bare or "" in endings or len(letters - {"d", "s", "in"}) > 1
    is_apart = spaced or all(len(flag) == 1 for flag in letters)
    are_flags = varies and is_apart and letters == {*filter(str.isalpha, endings)}
    return flags if are_flags else flags - letters


def _unit(prefix: str, suffix: str, has_decimals: bool) -> str | None:
    """Return None if the cell is text. Of the words before a number, only a currency is a unit."""
    has_symbol = any(unicodedata.category(character) == "Sc" for character in prefix)
    is_short = has_decimals and len(prefix) <= 3 and not prefix.islower()
    is_unit = prefix in {"", "%"} or has_symbol or is_short or _CURRENCY.fullmatch(prefix)
    if not is_unit or suffix.lower() in {"am", "pm"}:
        return None
    return unicodedata.normalize("NFKC", f"{prefix} {suffix}".strip())


def _kept_units(tally: dict[str, int], n_cells: int, is_measure: bool) -> tuple[list[str], bool]:
    """Return the units to take off, the commonest first, and whether the first two differ."""
    units = sorted(tally, key=lambda unit: -tally[unit])
    if 2 * sum(tally.values()) <= n_cells or len(units) > MOST_MIXED_UNITS:
        units = [unit for unit in units if _SIGN.fullmatch(unit)]  # Others are stray text.
    others = [unit for unit in units[1:] if not same_unit(unit, units[0])]
    if not others:
        return units, False
    known = all(
        _KNOWN_UNIT.fullmatch(unit) or _CURRENCY.fullmatch(unit) or _SIGN.search(unit)
        for unit in units
    )
    # 12A and 14B are seats, and 3 May and 7 June are days.
    if known or (is_measure and not any(unit.istitle() and len(unit) > 2 for unit in units)):
        return [units[0], *others, *(unit for unit in units[1:] if unit not in others)], True
    return [], False
