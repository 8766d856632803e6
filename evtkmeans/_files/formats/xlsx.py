"""Read a sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import openpyxl

from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.layout import to_table
from evtkmeans._files.parsing.numbers import number_in
from evtkmeans._files.table import Table, find_columns, listed, text_of

SAMPLE_ROWS = 1000
TABLE_ROWS = 8  # A cover sheet has fewer, and under half as many as the table behind it.


def read_workbook(raw: bytes, options: Options) -> Table:
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which are not read.
            return _read(raw, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(f"it is not a readable xlsx workbook ({error})") from error


def _read(raw: bytes, options: Options) -> Table:
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
    notes: list[str] = []
    name = _first_table(book, notes) if options.sheet is None else _sheet_named(book, options.sheet)
    stored = dict(_values(raw, book, name))
    records = ((line, [*map(_text, row)]) for line, row in stored.items())
    table = to_table(records, options, padded=True)
    rows = [stored[line] for line in np.asarray(table.lines)]
    for index in range(len(table.columns)):
        table.set_values(index, [row[index] if index < len(row) else None for row in rows])
    table.notes += notes
    return table


def _first_table(book: Any, notes: list[str]) -> str:
    """Return the name of the first visible sheet that holds a table, and is no cover sheet."""
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    sizes = {sheet.title: _table_size(book, sheet.title) for sheet in visible or book.worksheets}
    filled = [name for name, size in sizes.items() if size]
    if not filled:
        return next(iter(sizes))
    least = min(TABLE_ROWS, max(sizes.values()) / 2)
    tables = [name for name in filled if sizes[name] >= least]
    if len(tables) > 1:
        notes.append(f"Of the sheets {listed(tables)}, the first was read (see --sheet).")
    elif len(filled) > 1:
        notes.append(f"Only the sheet {quoted(tables[0])} holds a table (see --sheet).")
    return tables[0]


def _sheet_named(book: Any, wanted: str) -> str:
    names = [sheet.title for sheet in book.worksheets]
    try:
        return names[find_columns([wanted], names)[0]]
    except InputError as error:
        raise InputError(str(error).replace("column", "sheet")) from error


def _rows(book: Any, name: str) -> Iterator[tuple[Any, ...]]:
    sheet = book[name]
    sheet.reset_dimensions()  # Some writers state them wrongly.
    return iter(sheet.iter_rows())


def _table_size(book: Any, name: str) -> float:
    """Count a sheet's first rows of numbers. Rows of words count for less, and lone cells least."""
    size = 0.0
    for row in islice(_rows(book, name), SAMPLE_ROWS):
        cells = [_text(cell.value) for cell in row if cell.value is not None]
        has_number = any(number_in(cell) or cell.startswith("=") for cell in cells)
        if has_number:
            size += 1.0
        elif len(cells) > 1:
            size += 0.25
        elif cells:
            size += 0.001
    return size


def _values(raw: bytes, book: Any, name: str) -> Iterator[tuple[int, list[Any]]]:
    """Yield the rows by line. A formula gives its saved result or, lacking one, its own text."""
    results = None  # The rows of the sheet with the formulas' results, once they are needed.
    cells_seen = 0
    for line, row in enumerate(_rows(book, name), 1):
        cells_seen += max(len(row), 1)
        check_size(cells_seen, 1)
        saved = row
        if any(cell.data_type == "f" for cell in row):
            if results is None:
                computed = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
                results = enumerate(_rows(computed, name), 1)
            saved = next(cells for number, cells in results if number == line)
        yield line, [_value(cell, result) for cell, result in zip(row, saved, strict=True)]


def _value(cell: Any, result: Any) -> Any:
    if result.value is not None or result.data_type == "str":  # An empty text is a result too.
        cell = result
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return getattr(value, "text", value)


def _text(value: Any) -> str:
    return str(value).upper() if isinstance(value, bool) else text_of(value)
