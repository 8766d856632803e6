"""Find the title, the header and the rows among the records of a text file or a sheet."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from evtkmeans._files.errors import InputError, SplittingError, check_size
from evtkmeans._files.options import Options
from evtkmeans._files.parsing import header
from evtkmeans._files.parsing.footer import without_footer
from evtkmeans._files.parsing.header import Record, left_out, used, usual_width
from evtkmeans._files.parsing.joined_names import are_two_rows, joined
from evtkmeans._files.parsing.numbers import is_word
from evtkmeans._files.parsing.stacked import of_one_table
from evtkmeans._files.table import INDEX, Table

HEAD_RECORDS = 100
BATCH_CELLS = 200_000


def to_table(records: Iterator[Record], options: Options, padded: bool = False) -> Table:
    """Build the table. With `padded`, as in a sheet, a short row ends in empty cells."""
    notes: list[str] = []
    filled = _without_empty(records, options.skip_rows or 0, notes)
    head = list(islice(filled, HEAD_RECORDS))
    if not head:
        raise InputError("it is empty")
    check_size(1, max(used(cells) for _, cells in head))
    filled = without_footer(chain(head, filled), options.skip_footer, notes)
    head = list(islice(filled, HEAD_RECORDS))
    if not head:
        raise InputError("it has no rows above those of --skip-footer")
    is_counted = options.skip_rows is None and header.starts_with_counts([x for _, x in head])
    if is_counted:
        notes.append(left_out(head[:1], "the counts of rows and columns"))
        _, (stated_rows, *_) = head.pop(0)
        options = replace(options, skip_rows=0, header=bool(options.header))
    head, former = _from_the_header(head, options, notes)
    if not padded and options.header is not False and header.has_row_names([x for _, x in head]):
        head[0] = head[0][0], ["", *head[0][1]]
        notes.append("The header is one cell short, so the first column holds the rows' names.")
    has_header = bool(former) or header.is_header(head, options, notes)
    usual = usual_width([cells for _, cells in head])
    widest = max(used(cells) for _, cells in head)
    width = widest if padded else max(used(head[0][1]), min(len(head[0][1]), widest))
    if width < usual:
        raise SplittingError(
            f"line {head[0][0]} has {width} cells, but the lines below have {usual}; "
            "if it is a title, pass --skip-rows"
        )
    if has_header:
        titles = (head.pop(0)[1] + [""] * width)[:width]
        # On its side, a row of words is a column of text.
        more = 0 if options.transpose else header.more_headers([cells for _, cells in head])
        if more:
            notes.append(left_out(head[:more], "more of the header"))
            head = head[more:]
    else:
        titles = [f"column{index + 1}" for index in range(width)]
        notes.append("The first row holds data, so the columns are numbered (see --header).")
    rows: Iterator[Record] = chain(head, filled)
    if has_header and not options.transpose:
        rows = of_one_table(rows, titles, options.na_values)
    columns, lines = columns_of(rows, width, padded)
    table = Table(titles, columns, has_header, lines, former_titles=former, notes=notes)
    if is_counted:
        table.declared[0] = INDEX
        if stated_rows != str(table.n_rows):
            notes.append(f"Warning: it has {table.n_rows:,} rows, not the {stated_rows} it counts.")
    return table


def _from_the_header(
    head: list[Record], options: Options, notes: list[str]
) -> tuple[list[Record], list[str]]:
    """Leave out a title, and join two rows of names. Also return the one that could stand alone."""
    records = [cells for _, cells in head]
    start = header.title_length(records, options) if options.skip_rows is None else 0
    width = max(map(used, records[start:]))
    tops = [] if options.header is False or options.transpose else [start - 1, start]
    for top in tops:
        if top >= 0 and are_two_rows(records[top:], width, could_be_a_title=top < start):
            (first, upper), (second, lower), *rows = head[top:]
            _note_title(head[:top], notes)
            notes.append(f"The names join lines {first} and {second}.")
            if used(rows[0][1]) == 1 and is_word(rows[0][1][0]):  # pandas names its index so.
                notes.append(left_out([rows.pop(0)], "more of the header"))
            return [(first, joined(upper, lower, width)), *rows], records[start]
    _note_title(head[:start], notes)
    return head[start:], []


def _note_title(title: list[Record], notes: list[str]) -> None:
    if title:
        notes.append(left_out(title, "a title", " (see --skip-rows)"))


def _without_empty(records: Iterator[Record], skip: int, notes: list[str]) -> Iterator[Record]:
    empty = pending = 0
    for line, cells in records:
        if line <= skip:
            continue
        if cells and (cells[0].strip() or "".join(cells).strip()):
            empty += pending
            pending = 0
            yield line, cells
        elif len(cells) > 1:
            empty += 1
        else:
            pending += 1  # Blank lines at the very end are not rows.
    if empty:
        rows_were = "rows were" if empty > 1 else "row was"
        notes.append(f"{empty:,} empty {rows_were} left out.")


def columns_of(
    records: Iterator[Record], width: int, padded: bool
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    batches = []
    flat: list[str] = []  # The cells of the batch that is being read.
    lines = array("q")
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
    if used(cells) > width or (len(cells) < width and not padded):
        count = max(used(cells), min(len(cells), width))
        noun = "cells" if count > 1 else "cell"
        raise SplittingError(
            f"its rows are ragged: line {line} has {count} {noun}, not {width}"
            "; if it is a note under the table, pass --skip-footer"
        )
    return (cells + [""] * width)[:width]


def _split(flat: list[str], width: int) -> list[pa.Array]:
    cells = pa.array(flat, pa.large_string())
    return [cells.take(np.arange(start, len(flat), width)) for start in range(width)]
