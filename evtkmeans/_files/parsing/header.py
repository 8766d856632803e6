"""Tell the title and the header from the first rows of a table."""

import math
import re
from collections import Counter
from itertools import pairwise

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.numbers import is_spelt_list, is_word, looks_numeric, number_in
from evtkmeans._files.table import has_all

Record = tuple[int, list[str]]  # A line number, and the cells.

TITLE_RECORDS = 20
MOST_MORE_HEADERS = 3
DASHES = "-–—"
YEARS = range(1700, 2200)


def used(cells: list[str]) -> int:
    """Return the number of cells up to the last that holds anything."""
    return next((end for end in range(len(cells), 0, -1) if cells[end - 1].strip()), 0)


def left_out(records: list[Record], what: str, hint: str = "") -> str:
    """Quote none of the cells, since one may belong to a column that the user has excluded."""
    line, end = records[0][0], records[-1][0]
    where = f"Line {line} was" if line == end else f"Lines {line} to {end} were"
    return f"{where} taken for {what} and left out{hint}."


def usual_width(records: list[list[str]]) -> int:
    counts = Counter(map(used, records))
    return max(counts, key=lambda width: (counts[width], width))


def shape_of(cell: str) -> str:
    """Return a cell's pattern of capitals, small letters, digits and signs."""
    return re.sub(r"(.)\1+", r"\1", "".join(map(_kind_of, cell.strip()[:80])))


def _kind_of(character: str) -> str:
    if character.isupper():
        return "A"
    if character.isalpha():
        return "a"
    return "9" if character.isdigit() else character


def numeric_columns(records: list[list[str]], width: int) -> list[int]:
    """Return the columns in which at least half of the filled cells hold a number."""
    numeric = []
    for index in range(width):
        filled = [cell for cell in _column(records, index) if is_word(cell) or number_in(cell)]
        numbers = [cell for cell in filled if number_in(cell)]
        if filled and 2 * len(numbers) >= len(filled):
            numeric.append(index)
    return numeric


def starts_with_counts(records: list[list[str]]) -> bool:
    """Recognise word2vec's first line, which counts the rows and the numbers after each word."""
    first = records[0]
    width = usual_width(records)
    return width > 2 and used(first) == 2 and first[0].isdigit() and first[1] == str(width - 1)


def title_length(records: list[list[str]], options: Options) -> int:
    """Count the records above the table: short ones above a header, or lone phrases."""
    width = usual_width(records)
    if width == 1:
        first_value = next((i for i, cells in enumerate(records) if not is_word(cells[0])), 1)
        # The last word is the header. More than a few words are a column of text.
        return max(first_value - 1, 0) if first_value <= 3 else 0
    for index, cells in enumerate(records[:TITLE_RECORDS]):
        is_comment = cells[0].startswith("#") and not all(map(looks_numeric, cells[1:width]))
        if used(cells) >= width and not is_comment:
            if not any(map(number_in, cells)) or _names_years(cells, records[index + 1 :]):
                return index
            if index and has_row_names(records[index - 1 :]):
                return index - 1
            is_apart = options.header or all(len(above) < width - 1 for above in records[:index])
            if is_apart and not any(looks_numeric(above[0]) for above in records[:index]):
                return index
            break
    # A lone phrase with a full row's separators may be a row whose numbers are missing.
    phrases = (
        used(cells) == 1
        and is_word(cells[0])
        and (len(cells) < width or not is_word(records[-1][0]))
        for cells in records[:-1]
    )
    return next((index for index, phrase in enumerate(phrases) if not phrase), 0)


def has_row_names(records: list[list[str]]) -> bool:
    """Recognise R's layout: a header one cell short, above rows that each start with a name."""
    first, *rows = records
    if len(first) < 2 or len(rows) < 2 or any(len(row) != len(first) + 1 for row in rows):
        return False
    names = [row[0].strip() for row in rows]
    are_names = len(set(names)) == len(names) and all(is_word(x) or x.isdigit() for x in names)
    is_header = all(map(is_word, first)) or _names_years(["", *first], rows)
    return are_names and is_header and usual_width(rows) > len(first)


def is_header(head: list[Record], options: Options, notes: list[str]) -> bool:
    """Judge the first record by its cells above the columns of numbers."""
    line, first = head[0]
    below = [cells for _, cells in head[1:]]
    if options.header is not None:
        return options.header
    if has_all(first, options.known_names):
        return True
    numeric = numeric_columns(below[:20], len(first))
    if not numeric:
        return not any(looks_numeric(cell) or is_spelt_list(cell) for cell in first)
    tops = [first[index].strip() for index in numeric]
    columns = [_column(below, index) for index in numeric]
    named = [_is_name(top, cells) for top, cells in zip(tops, columns, strict=True)]
    counted = [bool(number_in(top)) and not name for top, name in zip(tops, named, strict=True)]
    if any(named) and not any(counted):
        return True
    if first == ["", *map(str, range(len(first) - 1))]:  # As pandas writes unnamed columns.
        return True
    if _names_years(first, below):
        notes.append(f"Line {line} was taken for a header of years (see --no-header).")
        return True
    if any(named) or not any(counted) or _may_be_titles(tops, columns):
        shown = quoted(", ".join(cell.strip() for cell in first))
        raise InputError(
            f"line {line}, {shown}, may be a header or a row; pass --header or --no-header"
        )
    return False


def _is_name(top: str, below: list[str]) -> bool:
    """2020Q1 above plain numbers is a name, but 12 kg above 15 kg is not."""
    if not is_word(top):
        return False
    endings = {shape_of(cell)[-1:] for cell in below if is_word(cell)}
    return not (number_in(top) and shape_of(top)[-1] in endings)


def _column(records: list[list[str]], index: int) -> list[str]:
    return [cells[index].strip() for cells in records if index < len(cells)]


def _names_years(cells: list[str], below: list[list[str]]) -> bool:
    """Recognise a run of years, with no other number, above columns that hold none."""
    places = [index for index, cell in enumerate(cells) if looks_numeric(cell)]
    years = [_rough(cells[index]) for index in places]
    steps = {b - a for a, b in pairwise(years)}
    if not steps or not all(year in YEARS for year in years):
        return False
    is_even = steps in ({1}, {-1}) or (len(years) > 2 and max(map(abs, steps)) <= 10)
    is_sorted = min(steps) > 0 or max(steps) < 0
    values = [_rough(cell) for index in places for cell in _column(below[:20], index)]
    n_years_below = sum(value in YEARS for value in values)
    return is_even and is_sorted and 2 * n_years_below < len(values)


def _may_be_titles(tops: list[str], columns: list[list[str]]) -> bool:
    """Recognise numbers that name columns: 0, 1, 2, years, round ones, or any far from the rest."""
    pairs = []  # Each top cell's number, with the numbers below it.
    for top, cells in zip(tops, columns, strict=True):
        values = [value for value in map(_rough, cells[:40]) if not math.isnan(value)]
        if values and not math.isnan(_rough(top)):
            pairs.append((_rough(top), values))
    if not pairs:
        return False
    titles = [title for title, _ in pairs]
    below = [value for _, values in pairs for value in values]
    steps = {b - a for a, b in pairwise(titles)}
    is_whole = all(map(str.isdigit, tops))
    is_numbering = titles[0] in {0, 1} and steps <= {1} and len(titles) == len(tops)
    if is_whole and is_numbering:
        return len(tops) > 2 or titles[0] == 0 or any(x % 1 for x in below)
    if all(top in range(1800, 2200) and not 1800 <= values[0] < 2200 for top, values in pairs):
        return True
    is_long = len(pairs) > 1 and len(below) >= 4 * len(pairs)
    is_rounder = is_whole and sum(x % 1 > 0 for x in below) > 0.8 * len(below)
    is_run = len(pairs) > 3 and len({round(step, 9) for step in steps}) == 1 and 0 not in steps
    is_far = all(abs(top - x[0]) > 20 * (max(x) - min(x)) > 0 for top, x in pairs)
    return is_long and (is_rounder or is_run or is_far)


def more_headers(records: list[list[str]]) -> int:
    """Count the rows under a header that have words or dashes above the numbers, as units do."""
    numeric = numeric_columns(records[:30], len(records[0])) if records else []
    for index, cells in enumerate(records[: MOST_MORE_HEADERS + 1]):
        if not (numeric and _are_units(cells, numeric)):
            return index
    return 0


def _are_units(cells: list[str], numeric: list[int]) -> bool:
    filled = {place: cell for place, cell in enumerate(cells) if cell.strip().strip(DASHES)}
    if not filled:
        return True
    if len(cells) < 3:  # The header may then be a title with a comma.
        return False
    units = [cell for place, cell in filled.items() if place in numeric]
    if not all(is_word(unit) and not number_in(unit) for unit in units):
        return False
    # A row that has a name, and one word such as "closed" for its numbers, is a row of data.
    return len({*units}) > 1 or len(units) == len(filled)


def _rough(cell: str) -> float:
    try:
        return float(number_in(cell).replace(",", "."))
    except ValueError:
        return math.nan
