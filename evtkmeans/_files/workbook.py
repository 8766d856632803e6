"""Read a sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa

from evtkmeans._files.errors import InputError, check_size
from evtkmeans._files.layout import to_table
from evtkmeans._files.table import Options, Table, find_columns, listed


def read_workbook(raw: bytes, options: Options) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            return _read(raw, options)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise InputError(f"it is not a readable xlsx workbook ({error})") from error


def _read(raw: bytes, options: Options) -> Table:
    book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
    names = [sheet.title for sheet in book.worksheets]
    if options.sheet is None:
        filled = [name for name in names if next(_filled_rows(book, name), None)]
        name = (filled or names)[0]
    else:
        try:
            filled, name = [], names[find_columns([options.sheet], names)[0]]
        except InputError as error:
            raise InputError(str(error).replace("column", "sheet")) from error
    stored = dict(_values(raw, book, name))
    table = to_table(((line, [*map(_text, row)]) for line, row in stored.items()), options, True)
    rows = [stored[line] for line in np.asarray(table.lines)]
    for index in range(len(table.columns)):
        if (
            typed := _typed([row[index] if index < len(row) else None for row in rows])
        ) is not None:
            table.columns[index] = typed
    if len(filled) > 1:
        table.notes.append(f"Of the sheets {listed(filled)}, the first was read (see --sheet).")
    return table


def _rows(book: Any, name: str) -> Iterator[tuple[Any, ...]]:
    sheet = book[name]
    sheet.reset_dimensions()  # Some writers state them wrongly.
    return iter(sheet.iter_rows())


def _filled_rows(book: Any, name: str) -> Iterator[tuple[Any, ...]]:
    return (row for row in _rows(book, name) if any(cell.value is not None for cell in row))


def _values(raw: bytes, book: Any, name: str) -> Iterator[tuple[int, list[Any]]]:
    """Yield the rows by line. A formula gives its saved result or, lacking one, its own text."""
    results, cells_seen = None, 0
    for line, row in enumerate(_rows(book, name), 1):
        cells_seen += max(len(row), 1)
        check_size(cells_seen, 1)
        saved = row
        if any(cell.data_type == "f" for cell in row):
            results = results or enumerate(
                _rows(
                    openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True), name
                ),
                1,
            )
            saved = next(cells for number, cells in results if number == line)
        yield (
            line,
            [
                _value(cell if result.value is None else result)
                for cell, result in zip(row, saved, strict=True)
            ],
        )


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    return getattr(value, "text", value)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    text = "" if value is None else str(value)
    # A stored 1.234 among text must not pass for a grouped thousand.
    return text + "0" * bool(isinstance(value, float) and re.fullmatch(r"-?[1-9]\d*\.\d{3}", text))


def _typed(values: list[Any]) -> pa.ChunkedArray | None:
    """Return a column that holds only numbers, or only dates, with that type."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds and (kinds <= {int, float} or kinds == {datetime.date}):
        with suppress(OverflowError, pa.ArrowInvalid):
            return pa.chunked_array([values])
    return None
