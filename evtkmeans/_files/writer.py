"""Write a table as CSV, TSV, xlsx or Parquet. Text stays text in each."""

import bz2
import datetime
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from evtkmeans._files.errors import MAX_SHEET_ROWS, InputError, printable, quoted
from evtkmeans._files.formulas import FORMULA_START, HARMLESS
from evtkmeans._files.table import Table, as_strings, distinct

_PACKERS: dict[str, Any] = {".bz2": bz2.open, ".xz": lzma.open}
_PLAIN_NUMBER = r"^-?[0-9.]+(e[+-]?[0-9]+)?$"
# A spreadsheet might also split a cell at another delimiter, and run what follows that.
_QUOTED = r'["\r\n]|[,;\t]\s*[=+\-@]'
_NOT_IN_XML = re.compile("[\\0-\\x08\\x0b\\x0c\\x0e-\\x1f\\ufffe\\uffff]")
_BATCH_ROWS = 50_000
# Excel's limits.
_SHEET_COLUMNS = 16_384
_CELL_CHARACTERS = 32_767

Writer = Callable[[Table, Path], None]


def writer_for(path: Path) -> Writer:
    """Choose the format by the name's ending: delimited text unless that says otherwise."""
    suffix = path.suffix.lower()
    if suffix in {".xlsx", ".parquet"}:
        return _write_workbook if suffix == ".xlsx" else _write_parquet

    def write(table: Table, target: Path) -> None:
        with _PACKERS.get(suffix, open)(target, "wb") as raw:
            # A gzip file holds its own name, which must not be that of a scratch file.
            file: Any = gzip.GzipFile(path, "wb", fileobj=raw) if suffix == ".gz" else raw
            with file:
                write_delimited(table, file)

    return write


def delimiter_for(table: Table, source: str, target: Path | None) -> str | None:
    """Return the table's own delimiter, unless the name of the `target` asks for another kind."""
    if target and _ends_in(target, ".tsv"):
        return "\t"
    becomes_csv = target and _ends_in(target, ".csv") and not _ends_in(Path(source), ".csv")
    return "," if becomes_csv and table.delimiter in {"\t", " "} else table.delimiter


def _ends_in(path: Path, suffix: str) -> bool:
    """Allow for one more ending, that of an archive."""
    return suffix in map(str.lower, path.suffixes[-2:])


def write_delimited(table: Table, file: IO[bytes], is_shown: bool = False) -> None:
    """Write in the table's own encoding, so that a wrong guess at it changes no byte of a cell.

    A cell that would be taken for a formula gains an apostrophe. What `is_shown` in a terminal is
    UTF-8, and has its control characters spelt out.
    """
    if not is_shown:
        file.write(table.byte_order_mark)
    delimiter, guarded = table.delimiter or ",", 0
    for columns in _header_and_batches(table):
        spelt = (_csv_cells(column, delimiter, table.decimal) for column in columns)
        cells, counts = zip(*spelt, strict=True)
        guarded += sum(counts)
        lines = pc.binary_join_element_wise(*cells, _text(delimiter))
        text = "\n".join(lines.to_pylist()) + "\n"
        if is_shown:
            file.write(printable(text, kept="\t\n").encode())
        else:  # An escape in JSON may stand for a character that the file's encoding lacks.
            file.write(text.encode(table.encoding, "backslashreplace"))
    if guarded:
        table.notes.append(
            f"Cells given a leading ' so that no spreadsheet runs them: {guarded:,}."
        )


def _header_and_batches(table: Table) -> Iterator[list[pa.ChunkedArray]]:
    yield [pa.chunked_array([[title]]) for title in table.titles]
    for start in range(0, table.n_rows, _BATCH_ROWS):
        yield [column[start : start + _BATCH_ROWS] for column in table.columns]


def _text(value: str) -> pa.Scalar:
    return pa.scalar(value, pa.large_string())


def _csv_cells(column: pa.ChunkedArray, delimiter: str, decimal: str) -> tuple[Any, int]:
    """Return the cells as CSV spells them, and how many were given an apostrophe."""
    cells = as_strings(column)
    if pa.types.is_floating(column.type):
        cells = pc.replace_substring(cells, ".", decimal)
    nothing = _text("")
    if pc.all(pc.match_substring_regex(cells, _PLAIN_NUMBER)).as_py():
        return cells, 0
    risky = pc.and_not(
        pc.match_substring_regex(cells, FORMULA_START), pc.match_substring_regex(cells, HARMLESS)
    )
    cells = pc.if_else(risky, pc.binary_join_element_wise(_text("'"), cells, nothing), cells)
    special = pc.or_(pc.match_substring(cells, delimiter), pc.match_substring_regex(cells, _QUOTED))
    if delimiter == " ":  # A run of spaces counts as one, and a tab as a space.
        special = pc.or_(special, pc.match_substring_regex(cells, "^$|\t"))
    inner = pc.replace_substring(cells, '"', '""')
    enclosed = pc.binary_join_element_wise(_text('"'), inner, _text('"'), nothing)
    return pc.if_else(special, enclosed, cells), pc.sum(risky).as_py()


def _write_parquet(table: Table, target: Path) -> None:
    with target.open("wb") as file:
        pq.write_table(pa.table(table.columns, distinct(table.titles)), file)


def _write_workbook(table: Table, target: Path) -> None:
    import openpyxl  # Slow to import.
    from openpyxl.cell.cell import WriteOnlyCell

    if table.n_rows >= MAX_SHEET_ROWS or len(table.columns) > _SHEET_COLUMNS:
        raise InputError("the table is larger than a sheet can be; write CSV or Parquet")
    columns = [[title, *_sheet_values(table, index)] for index, title in enumerate(table.titles)]
    for text in (value for column in columns for value in column if isinstance(value, str)):
        if len(text) > _CELL_CHARACTERS or _NOT_IN_XML.search(text):
            raise InputError(f"a sheet cannot hold the cell {quoted(text)}; write CSV or Parquet")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("clusters")

    def typed(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, value or None)
        cell.data_type = "s"
        return cell

    for row in zip(*columns, strict=True):
        sheet.append([typed(value) for value in row])
    book.save(target)


def _sheet_values(table: Table, index: int) -> list[Any]:
    """Return as text what a sheet has no type for: over 15 digits, a time zone and the like."""

    def typed(value: Any, text: str) -> Any:
        with suppress(OverflowError, ValueError):  # A year that Python cannot hold.
            value = value.as_py() if isinstance(value, pa.Scalar) else value
        if isinstance(value, int | Decimal):
            return value if len(str(abs(value)).replace(".", "").strip("0")) <= 15 else text
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            fits = getattr(value, "year", 1900) >= 1900 and not getattr(value, "tzinfo", None)
            return value if fits else text
        return value if isinstance(value, float) and abs(value) < float("inf") else text

    column = table.columns[index]
    values = table.stored.get(index, column)
    return [*map(typed, values, as_strings(column).to_pylist())]
