"""Find the title, the header and the rows among the records of a text file or a sheet."""

import math
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np
import pyarrow as pa

from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.numbers import is_word, looks_numeric
from evtkmeans._files.table import Options, Table

Record = tuple[int, list[str]]  # A line number, and the cells.

HEAD_RECORDS = 100
TITLE_RECORDS = 20
BATCH_CELLS = 200_000


def to_table(records: Iterator[Record], options: Options, padded: bool = False) -> Table:
    """Build the table. With `padded`, as in a sheet, a short row ends in empty cells."""
    notes: list[str] = []
    filled = _without_empty(records, options.skip_rows or 0, notes)
    head = list(islice(filled, HEAD_RECORDS))
    if not head:
        raise InputError("it is empty")
    check_size(1, max(_used(cells) for _, cells in head))
    if options.skip_rows is None and (skipped := _title_length([cells for _, cells in head])):
        first, last = head[0], head[skipped - 1]
        where = f"Line {first[0]} was" if skipped == 1 else f"Lines {first[0]} to {last[0]} were"
        notes.append(
            f"{where} taken for a title and left out: {quoted(first[1][0])} (see --skip-rows)."
        )
        head = head[skipped:]
    has_header = _is_header(head) if options.header is None else options.header
    usual = _usual_width([cells for _, cells in head])
    widest = max(_used(cells) for _, cells in head)
    width = widest if padded else max(_used(head[0][1]), min(len(head[0][1]), widest))
    if width < usual:
        raise InputError(
            f"line {head[0][0]} has {width} cells, but the lines below have {usual}; "
            "if it is a title, pass --skip-rows"
        )
    if has_header:
        titles = (head.pop(0)[1] + [""] * width)[:width]
    else:
        titles = [f"column{index + 1}" for index in range(width)]
        notes.append("The first row holds data, so the columns are numbered (see --header).")
    columns, lines = _columns(chain(head, filled), width, padded)
    return Table(titles, columns, has_header, lines, notes=notes)


def _without_empty(records: Iterator[Record], skip: int, notes: list[str]) -> Iterator[Record]:
    empty = pending = 0
    for record in records:
        cells = record[1]
        if record[0] <= skip:
            continue
        if cells and (cells[0].strip() or "".join(cells).strip()):
            empty, pending = empty + pending, 0
            yield record
        elif len(cells) > 1:
            empty += 1
        else:
            pending += 1  # Blank lines at the very end are not rows.
    if empty:
        notes.append(f"{empty:,} empty row{'s were' if empty > 1 else ' was'} left out.")


def _used(cells: list[str]) -> int:
    """Return the number of cells up to the last that holds anything."""
    return next((end for end in range(len(cells), 0, -1) if cells[end - 1].strip()), 0)


def _usual_width(records: list[list[str]]) -> int:
    counts = Counter(map(_used, records))
    return max(counts, key=lambda width: (counts[width], width))


def _title_length(records: list[list[str]]) -> int:
    """Count the records above the table: short ones above a header, or lone phrases."""
    width = _usual_width(records)
    if width == 1:
        words = next((i for i, cells in enumerate(records) if not is_word(cells[0])), 1)
        return max(words - 1, 0) if words <= 3 else 0
    for index, cells in enumerate(records[:TITLE_RECORDS]):
        if _used(cells) >= width and not cells[0].startswith("#"):
            if not any(map(looks_numeric, cells)):
                return index
            break
    # A lone phrase with a full row's separators may be a row whose numbers are missing.
    phrases = (
        _used(cells) == 1
        and is_word(cells[0])
        and (len(cells) < width or not is_word(records[-1][0]))
        for cells in records[:-1]
    )
    return next((index for index, phrase in enumerate(phrases) if not phrase), 0)


def _is_header(head: list[Record]) -> bool:
    """Judge the first record by its cells above the columns of numbers."""
    (line, first), below = head[0], [cells for _, cells in head[1:21]]
    numeric = [
        index
        for index in range(len(first))
        if (held := [row[index] for row in below if index < len(row) and row[index].strip()])
        and 2 * sum(map(looks_numeric, held)) >= len(held)
    ]
    if not numeric:
        return not any(map(looks_numeric, first))
    tops = [first[index].strip() for index in numeric]
    if not any(map(looks_numeric, tops)) and any(map(is_word, tops)):
        return True
    if first == ["", *map(str, range(len(first) - 1))]:  # As pandas writes unnamed columns.
        return True
    columns = [[row[index].strip() for row in below if index < len(row)] for index in numeric]
    if (
        any(map(is_word, tops))
        or not any(map(looks_numeric, tops))
        or _may_be_titles(tops, columns)
    ):
        shown = quoted(", ".join(cell.strip() for cell in first))
        raise InputError(
            f"line {line}, {shown}, may be a header or a row; pass --header or --no-header"
        )
    return False


def _may_be_titles(tops: list[str], columns: list[list[str]]) -> bool:
    """Recognise numbers that name columns: 0, 1, 2, years, or any far from all those below."""
    pairs = [(_rough(top), [*map(_rough, cells)]) for top, cells in zip(tops, columns, strict=True)]
    pairs = [(top, [x for x in values if not math.isnan(x)]) for top, values in pairs]
    pairs = [(top, values) for top, values in pairs if values and not math.isnan(top)]
    if not pairs:
        return False
    titles, below = [top for top, _ in pairs], [x for _, values in pairs for x in values]
    counted = titles[0] in {0, 1} and {b - a for a, b in pairwise(titles)} == {1}
    if counted and all(map(str.isdigit, tops)) and (len(tops) > 2 or any(x % 1 for x in below)):
        return True
    if all(top in range(1800, 2200) and not 1800 <= values[0] < 2200 for top, values in pairs):
        return True
    return len(pairs) > 1 and all(
        len(values) >= 4 and abs(top - values[0]) > 20 * (max(values) - min(values)) > 0
        for top, values in pairs
    )


def _rough(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _columns(
    records: Iterator[Record], width: int, padded: bool
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    batches, flat, lines = [], list[str](), array("q")
    for line, cells in records:
        if len(cells) != width:
            cells = _fitted(line, cells, width, padded)
        flat += cells
        lines.append(line)
        if len(flat) >= max(BATCH_CELLS, 100 * width):
            check_size(len(lines), width)
            batches.append(_split(flat, width))
            flat = []
    batches.append(_split(flat, width))
    return [pa.chunked_array(parts) for parts in zip(*batches, strict=True)], np.array(lines)


def _fitted(line: int, cells: list[str], width: int, padded: bool) -> list[str]:
    if _used(cells) > width or (len(cells) < width and not padded):
        count = max(_used(cells), min(len(cells), width))
        raise InputError(
            f"its rows are ragged: line {line} has {count} cell{'s' * (count > 1)}, not {width}"
        )
    return (cells + [""] * width)[:width]


def _split(flat: list[str], width: int) -> list[pa.Array]:
    cells = pa.array(flat, pa.large_string())
    return [cells.take(np.arange(start, len(flat), width)) for start in range(width)]
