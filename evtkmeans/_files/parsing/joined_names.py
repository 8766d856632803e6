"""Join a header of two rows, in which a name above spans several below."""

from itertools import pairwise

from evtkmeans._files.parsing.header import YEARS, numeric_columns
from evtkmeans._files.parsing.numbers import is_word, number_in


def are_two_rows(records: list[list[str]], width: int, could_be_a_title: bool) -> bool:
    """Tell whether the first two records are names, of which the upper would not do alone."""
    if len(records) < 3:
        return False
    upper, lower = (_padded(cells, width) for cells in records[:2])
    numeric = numeric_columns(records[2:32], width)
    names = [lower[place] for place in numeric if lower[place]]
    is_comment = upper[0].startswith("#") and upper[0] != "#"
    if len(names) < 2 or is_comment or not all(map(_is_name, filter(None, upper))):
        return False
    spanning = _spread_right(upper)
    n_spans = len({spanning[a] for a, b in pairwise(numeric) if spanning[a] == spanning[b]} - {""})
    if sum(map(bool, upper)) < 2 or not n_spans:
        return False
    # Numbers are names too, if each span repeats them and no row's name stands before them.
    repeats = n_spans > 1 and names == [*dict.fromkeys(names)] * n_spans and not lower[0]
    if not (repeats or (all(map(_is_name, names)) and any(map(is_word, names)))):
        return False
    # A line such as "Source,ONS,,," spans too, but then the names below it need no help.
    return not could_be_a_title or n_spans > 1 or len({*names}) < len(names)


def joined(upper: list[str], lower: list[str], width: int) -> list[str]:
    upper, lower = _padded(upper, width), _padded(lower, width)
    triples = zip(upper, _spread_right(upper), lower, strict=True)
    return [
        f"{spanning} {below}".strip() if below and below != spanning else above or below
        for above, spanning, below in triples
    ]


def _is_name(cell: str) -> bool:
    return (is_word(cell) and not number_in(cell)) or (cell.isdecimal() and int(cell[:9]) in YEARS)


def _padded(cells: list[str], width: int) -> list[str]:
    return [cell.strip() for cell in (cells + [""] * width)[:width]]


def _spread_right(cells: list[str]) -> list[str]:
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread
