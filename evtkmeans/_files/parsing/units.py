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
# Beside these, a number without a unit has either lost it or is on quite another scale.
_MULTIPLIER = re.compile(r".*[%‰].*|(?:.+ )?(?:[kKMB]|[bm]n)")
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
    parts = _taken_apart(cells)
    bracketed = _among(parts.before, "(") & _among(parts.after, ")")
    trailing_minus = _among(parts.before, "") & _among(parts.after, "-")
    ordinary = _among(parts.before, "", "+", "-", "–") & _among(parts.after, "", ".-", ",-")
    has_number = ~_among(parts.number, "")
    has_decimals = pc.any(pc.match_substring_regex(parts.number, "[.,]")).as_py()
    valid = has_number & ordinary
    # Whole numbers that are all in brackets are references, not debts.
    if n_bare or has_decimals or valid.any():
        valid |= has_number & (bracketed | trailing_minus)

    counts = np.bincount(parts.codes[valid], minlength=len(parts.affixes))
    spaced = pc.any(pc.match_substring_regex(sample, "[0-9][ \xa0\u202f]+\\pL")).as_py()
    flags = _flags([parts.affixes[code][1] for code in np.flatnonzero(counts)], n_bare, spaced)
    units = [
        _unit(prefix, "" if suffix in flags else suffix, has_decimals)
        for prefix, suffix in parts.affixes
    ]
    tally: dict[str, int] = {}
    for unit, count in zip(units, counts, strict=True):
        if unit and count:
            tally[unit] = tally.get(unit, 0) + count
    kept, is_mixed = _kept_units(tally, n_bare + len(cells), has_decimals or spaced)
    valid &= np.array([unit == "" or unit in kept for unit in units])[parts.codes]
    if not valid.any():
        return None
    is_negative = bracketed | trailing_minus | _among(parts.before, "-", "–")
    signs = pa.array(np.where(is_negative, "-", ""))
    bare = pc.if_else(valid, pc.binary_join_element_wise(signs, parts.number, ""), None)

    def example(unit: str) -> str:
        has_it = np.array([other == unit for other in units])[parts.codes]
        return quoted(cells[int(np.argmax(has_it & valid))].as_py())

    remarks = [f"the unit is {kept[0]}"] if kept else []
    if (bracketed & valid).any():
        remarks.append("brackets mean minus")
    if (trailing_minus & valid).any():
        remarks.append("a minus may come last")
    if flags:
        remarks.append(f"{', '.join(sorted(flags)[:6])} after a number is a flag")
    conflict = f"{example(kept[0])} and {example(kept[1])}" if is_mixed else ""
    return Stripped(bare, kept[0] if kept else "", tuple(remarks), conflict)


class _Parts(NamedTuple):
    """Cells, taken apart."""

    before: pa.ChunkedArray  # The signs and brackets before the number,
    number: pa.ChunkedArray
    after: pa.ChunkedArray  # and those after it.
    affixes: list[list[str]]  # Each pair of a prefix and a suffix that occurs.
    codes: np.ndarray  # Each cell's place among those.


def _taken_apart(cells: pa.ChunkedArray) -> _Parts:
    found = pc.extract_regex(cells, _CELL)

    def group(name: str) -> pa.ChunkedArray:
        return pc.struct_field(found, name).cast(pa.string()).fill_null("")

    pairs = pc.binary_join_element_wise(group("prefix"), group("suffix"), "\n")
    encoded = pairs.combine_chunks().dictionary_encode()
    return _Parts(
        before=pc.binary_join_element_wise(group("sign"), group("inner"), ""),
        number=group("number"),
        after=pc.binary_join_element_wise(group("close"), group("end"), ""),
        affixes=[pair.split("\n") for pair in encoded.dictionary.to_pylist()],
        codes=encoded.indices.to_numpy(),
    )


def is_multiplier(unit: str) -> bool:
    return bool(_MULTIPLIER.fullmatch(unit))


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
