"""Turn a table on its side, for `--transpose`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import pyarrow as pa
from scipy import sparse

from evtkmeans._files.columns.roles import FEATURE_REASONS, IGNORED, reason_to_leave_out
from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.formats.sparse_matrices import table_of_sparse
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import INDEX, LIST, Table, as_strings, folded, listed, text_of

TITLE = "column"  # Of the new first column, which says where each row comes from.


def transposed(table: Table, ignore: Sequence[str]) -> Table:
    """Make a row of each column of numbers. `ignore` may name columns of the file."""
    turned = _of_dense(table, ignore) if table.sparse is None else _of_sparse(table)
    told = f"The file was transposed, so its {turned.n_rows:,} columns are the rows."
    turned.notes = [*table.notes, told, *turned.notes]
    turned.declared[0] = INDEX
    turned.na_values = table.na_values
    turned.encoding, turned.byte_order_mark = table.encoding, table.byte_order_mark
    return turned


def _of_sparse(table: Table) -> Table:
    entries = table.sparse.tocoo()
    rows, n_rows = entries.col, len(table.sparse_names)
    if table.matrix_width is not None:  # Its empty columns become rows too, so that none shifts.
        rows, n_rows = np.array(table.sparse_names, np.int64)[rows] - 1, table.matrix_width
    matrix = sparse.coo_array((entries.data, (rows, entries.row)), (n_rows, table.n_rows))
    turned = replace(table_of_sparse(matrix), titles=[TITLE], matrix_width=None)
    if table.matrix_width is None:
        turned.columns = [pa.chunked_array([table.sparse_names])]
    return turned


def _of_dense(table: Table, ignore: Sequence[str]) -> Table:
    check_size(len(table.columns), table.n_rows)
    ignored = {*map(folded, table.split_names(ignore))}
    reasons = [_reason(table, place, ignored) for place in range(len(table.columns))]
    taken = [place for place, why in enumerate(reasons) if why in FEATURE_REASONS]
    if not taken:
        raise InputError("it has no numeric column, so --transpose leaves no row")
    others = [place for place, why in enumerate(reasons) if why not in FEATURE_REASONS]
    could_name = [place for place in others if reasons[place] not in {"empty", IGNORED, LIST}]
    indices = [place for place in could_name if reasons[place] == INDEX]
    naming = next(iter(indices or could_name), None)

    titles = [f"row{row + 1}" for row in range(table.n_rows)]
    if naming is not None:
        titles = as_strings(table.columns[naming]).to_pylist()
    rows = compress(_rows_of(table, taken), table.is_ordinary)  # A total is no feature.
    turned = Table(
        [TITLE, *compress(titles, table.is_ordinary)],
        [pa.chunked_array([[table.names[place] for place in taken]]), *rows],
        has_header=naming is not None,
        delimiter=table.delimiter,
        turned_away=[table.names[place] for place in others],
    )
    if naming is not None:
        turned.notes.append(f"The features are named by its column {quoted(table.names[naming])}.")
    lost = [
        f"{table.names[x]} ({reasons[x]})" for x in others if x != naming and reasons[x] != LIST
    ]
    if lost:
        turned.notes.append(f"These of its columns became no rows: {listed(lost)}.")
    return turned


def _reason(table: Table, place: int, ignored: set[str]) -> str | None:
    """Return why a column is to be no row, or None. Numbers name rows only before any others."""
    if folded(table.names[place]) in ignored:
        return IGNORED
    if place in table.declared:
        return table.declared[place]
    parsed = table.parsed[place]
    if place and parsed.is_numeric() and table.parsed[place - 1].is_numeric():
        return None
    return reason_to_leave_out(table, place)


def _rows_of(table: Table, places: list[int]) -> list[pa.ChunkedArray]:
    """Return each row's cells in these columns, as numbers if they all are, and else as text."""
    columns = [table.columns[place] for place in places]
    if any(map(is_text, columns)):
        columns = [x.cast(pa.large_string()) if is_text(x) else _spelt(x) for x in columns]
    elif len({column.type for column in columns}) > 1:
        columns = [column.cast(pa.float64(), safe=False) for column in columns]
    cells = pa.concat_arrays([chunk for column in columns for chunk in column.chunks])
    by_rows = cells.take(np.arange(len(cells)).reshape(len(places), -1).T.ravel())
    width = len(places)
    return [pa.chunked_array([by_rows[x : x + width]]) for x in range(0, len(cells), width)]


def _spelt(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array([[*map(text_of, column.to_pylist())]], pa.large_string())
