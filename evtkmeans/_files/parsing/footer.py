"""Leave out the notes under a table."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice, pairwise

from evtkmeans._files.parsing import header
from evtkmeans._files.parsing.header import Record, shape_of, used
from evtkmeans._files.parsing.numbers import is_word, number_in

MOST_NOTES = 60
SAMPLE_RECORDS = 160
# A footnote's mark, a label with a colon, or a sentence.
_PROSE = re.compile(
    r"^\W*[*†‡#©¹²³]|^[(\[]?\w{1,2}[)\]] *\w|^\d{1,2}[./]? \D"
    r"|\w ?[:：=](?!\d)|\w \w.*[a-z]{4}[.。]$"
)


def without_footer(
    records: Iterator[Record], count: int | None, notes: list[str]
) -> Iterator[Record]:
    """Yield the records but the last `count` or, by default, but those that are notes."""
    head = list(islice(records, SAMPLE_RECORDS))
    records = chain(head, records)
    last = deque(islice(records, MOST_NOTES + 1 if count is None else count))
    for record in records:
        last.append(record)
        yield last.popleft()
    if count is not None:
        return
    tail = list(last)
    first = _first_note(head, tail)
    yield from tail[:first]
    if first < len(tail):
        notes.append(header.left_out(tail[first:], "notes", " (see --skip-footer)"))


def _first_note(head: list[Record], tail: list[Record]) -> int:
    """Return where the notes begin. A row whose numbers are all missing is still a row."""
    filled = [cells for _, cells in head if sum(map(bool, map(str.strip, cells))) > 1]
    rows = [cells for cells in filled if any(map(number_in, cells))] or filled
    if not rows:
        return len(tail)
    width = header.usual_width(rows)
    numeric = header.numeric_columns(rows[:30], width)
    spacing = min((below - above for (above, _), (below, _) in pairwise(head[-20:])), default=1)
    shapes = {shape_of(cells[0]) for cells in rows}
    longest = max(len(cells[0].split()) for cells in rows)

    def lacks_data(cells: list[str]) -> bool:
        if not numeric:
            return used(cells) == 1 or len(cells) < width
        numbers = sum(bool(number_in(cells[index])) for index in numeric if index < len(cells))
        return not numbers or (used(cells) <= 2 < width - 1 and bool(_PROSE.search(cells[0])))

    start = len(tail)
    while start > 1 and lacks_data(tail[start - 1][1]):
        start -= 1
    for index in range(start, len(tail)):
        line, cells = tail[index]
        text = next(filter(str.strip, cells)).strip()
        is_apart = line - tail[index - 1][0] > spacing or not width <= len(cells) <= len(rows[-1])
        is_prose = _PROSE.search(" ".join(cells).strip()) or len(text.split()) > longest + 4
        is_prose = is_prose or any(cell[:1] == " " and is_word(cell) for cell in cells[1:])
        is_unlike = shape_of(text) not in shapes and not number_in(text)
        is_astray = 0 in numeric and used(cells) == 1 and len(text) > 4
        if is_unlike and (is_apart or is_astray or (numeric and is_prose) or _PROSE.search(text)):
            return index
    return len(tail)
