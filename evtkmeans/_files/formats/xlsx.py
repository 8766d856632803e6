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
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import WorkSheetParser

from evtkmeans._files.errors import MAX_SHEET_ROWS, InputError, check_filled, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.layout import to_table
from evtkmeans._files.parsing.numbers import number_in
from evtkmeans._files.table import Table, find_columns, listed, text_of

SAMPLE_ROWS = 1000
TABLE_ROWS = 8  # A cover sheet has fewer, and under half as many as the table behind it.

Cell = dict[str, Any]  # As openpyxl's parser gives it.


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
    stored = _values(book, name)
    lines = range(1, max(stored, default=0) + 1)
    records = ((line, [*map(_text, stored.get(line, ()))]) for line in lines)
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


def _rows(book: Any, name: str, results: bool = False) -> Iterator[tuple[int, list[Cell]]]:
    """Yield each row's number and cells, with the formulas' saved `results` or their text.

    openpyxl's `iter_rows` makes a cell for every gap, and drops those that are out of order.
    """
    sheet = book[name]
    dates = book.epoch, book._date_formats, book._timedelta_formats
    with sheet._get_source() as source:
        for line, cells in WorkSheetParser(source, sheet._shared_strings, results, *dates).parse():
            yield line, [cell for cell in cells if cell["value"] is not None or results]


def _table_size(book: Any, name: str) -> float:
    """Count a sheet's first rows of numbers. Rows of words count for less, and lone cells least."""
    size = 0.0
    for _, row in islice(_rows(book, name), SAMPLE_ROWS):
        cells = [_text(cell["value"]) for cell in row]
        has_number = any(number_in(cell) or cell.startswith("=") for cell in cells)
        if has_number:
            size += 1.0
        elif len(cells) > 1:
            size += 0.25
        elif cells:
            size += 0.001
    return size


def _values(book: Any, name: str) -> dict[int, list[Any]]:
    """Return the rows by line. A formula gives its saved result or, lacking one, its own text."""
    rows: dict[int, list[Any]] = {}
    sheet = book[name]
    formulas = set()
    width = n_values = 0
    for line, cells in _rows(book, name):
        if not cells:
            continue
        if not 0 < line <= MAX_SHEET_ROWS:
            raise InputError(f"it has a row {line:,}, past a sheet's limit of {MAX_SHEET_ROWS:,}")
        own_width = max(cell["column"] for cell in cells)
        width, n_values = max(width, own_width), n_values + len(cells)
        check_filled(len(rows) + 1, width, n_values)
        row = rows.setdefault(line, [])
        row += [None] * (own_width - len(row))
        for cell in cells:
            row[cell["column"] - 1] = _value(sheet, cell)
            if cell["data_type"] == "f":
                formulas.add((line, cell["column"]))
    if not formulas:
        return rows
    for line, cells in _rows(book, name, results=True):
        for cell in cells:
            # An empty text is a result too.
            has_result = cell["value"] is not None or cell["data_type"] == "str"
            if has_result and (line, cell["column"]) in formulas:
                rows[line][cell["column"] - 1] = _value(sheet, cell)
    return rows


def _value(sheet: Any, cell: Cell) -> Any:
    value = cell["value"]
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if type(value) is int:
        form = ReadOnlyCell(sheet, **cell).number_format
        if re.fullmatch("00+", form):
            return str(value).zfill(len(form))
    return getattr(value, "text", value)


def _text(value: Any) -> str:
    return str(value).upper() if isinstance(value, bool) else text_of(value)
