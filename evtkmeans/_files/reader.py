"""The one reader of users' files. It goes by a file's contents, never by its name."""

from collections.abc import Iterator

from evtkmeans._files.errors import InputError
from evtkmeans._files.formats.arff import is_arff, read_arff
from evtkmeans._files.formats.arrays import read_npy, read_npz
from evtkmeans._files.formats.delimited import read_delimited
from evtkmeans._files.formats.json_tables import is_json, read_json
from evtkmeans._files.formats.libsvm import is_libsvm, read_libsvm
from evtkmeans._files.formats.lists import spread_lists
from evtkmeans._files.formats.matrix_market import is_matrix_market, read_matrix_market
from evtkmeans._files.formats.parquet import read_parquet
from evtkmeans._files.formats.sparse_matrices import is_sparse_npz, read_sparse_npz
from evtkmeans._files.options import Options
from evtkmeans._files.parsing import source
from evtkmeans._files.parsing.encodings import codec_and_mark, find_encoding
from evtkmeans._files.parsing.totals import mark_totals
from evtkmeans._files.table import Table
from evtkmeans._files.transposing import transposed


def read_table(path: str, options: Options) -> Table:
    """Read a file, or standard input for "-"."""
    return parse(source.read_bytes(path), options)


def parse(raw: bytes, options: Options) -> Table:
    """Read a file's unpacked bytes."""
    table = _parse(raw, options)
    if table.n_rows == 0:
        raise InputError("it has no rows of data")
    table.na_values = options.na_values
    spread_lists(table)
    _mark_totals(table, options)
    if options.transpose:
        table = transposed(table, options.ignore)
        _mark_totals(table, options)
    elif table.matrix_width is not None:
        table.notes.append(
            f"The matrix's {table.n_rows:,} rows are clustered. For its {table.matrix_width:,} "
            "columns, pass --transpose."
        )
    return table


def _mark_totals(table: Table, options: Options) -> None:
    if not options.keep_totals and table.sparse is None:
        mark_totals(table, options.decimal)


def _parse(raw: bytes, options: Options) -> Table:
    if raw.startswith(b"PAR1") and b"\0" in raw:
        return read_parquet(raw)
    if raw.startswith(b"\x93NUMPY"):
        return read_npy(raw)
    if source.is_zip(raw) and source.is_npz(raw):
        return read_sparse_npz(raw) if is_sparse_npz(raw) else read_npz(raw, options)
    if is_matrix_market(raw):
        return read_matrix_market(raw, options.decimal)
    if source.is_zip(raw):
        from evtkmeans._files.formats.xlsx import read_workbook  # openpyxl is slow to import.

        return read_workbook(raw, options)

    notes: list[str] = []
    encoding = options.encoding or find_encoding(raw, notes)

    def lines() -> Iterator[str]:
        return source.lines_of(raw, encoding)

    if options.delimiter is None and is_json(source.start_of(raw, encoding)):
        table = read_json(raw, encoding, options)
    elif options.delimiter is None and is_arff(lines()):
        table = read_arff(lines())
    elif options.delimiter is None and is_libsvm(lines()):
        table = read_libsvm(lines())
    else:
        table = read_delimited(lines, options)
    table.notes += notes
    table.encoding, table.byte_order_mark = codec_and_mark(raw, encoding)
    return table
