"""Read Parquet, `.npy` and `.npz` files, whose columns have types."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from evtkmeans._files.errors import InputError, check_size, check_unpacked
from evtkmeans._files.table import INDEX, LABELS, Table, listed

PARQUET_BATCH_ROWS = 1024


def read_parquet(raw: bytes) -> Table:
    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        facts = file.metadata
        check_size(facts.num_rows, facts.num_columns)
        stated = sum(facts.row_group(i).total_byte_size for i in range(facts.num_row_groups))
        check_unpacked(len(raw), stated)
        # The stated size is that of the encoded values, so count again while decoding them.
        batches, unpacked = [], 0
        for batch in file.iter_batches(PARQUET_BATCH_ROWS):
            unpacked += batch.nbytes
            check_unpacked(len(raw), unpacked)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from error
    declared = {place: INDEX for place, name in enumerate(table.column_names) if name in index}
    return Table(table.column_names, [*map(_decoded, table.columns)], declared=declared)


def _decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    # Few of Arrow's functions take views.
    plain = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
    return column.cast(plain.get(kind, kind))


def read_npy(raw: bytes) -> Table:
    with loading(".npy"):
        values = np.load(io.BytesIO(raw), allow_pickle=False)
    return table_of_array(values)


def table_of_array(values: np.ndarray) -> Table:
    columns = _columns_of(values, "its array")
    names = values.dtype.names
    titles = list(names or (f"column{index + 1}" for index in range(len(columns))))
    return Table(titles, columns, has_header=bool(names))


def read_npz(raw: bytes) -> Table:
    """Set an archive's arrays side by side. Beside a matrix `X`, a vector `y` is no feature."""
    with loading(".npz"), np.load(io.BytesIO(raw), allow_pickle=False) as archive:
        arrays = {name: np.asarray(archive[name]) for name in archive.files}
    scalars = [name for name, values in arrays.items() if values.ndim == 0]
    arrays = {name: values for name, values in arrays.items() if values.ndim > 0}
    if len({len(values) for values in arrays.values()}) != 1:
        shapes = listed([f"{name} {values.shape}" for name, values in arrays.items()])
        raise InputError(f"its arrays differ in their rows: {shapes}; save those of one table")
    columns = {name: _columns_of(values, f"its array {name}") for name, values in arrays.items()}
    check_size(len(next(iter(arrays.values()))), sum(map(len, columns.values())))
    has_matrix = any(len(own) > 1 for own in columns.values())
    table = Table([], [])
    for name, own in columns.items():
        if len(own) > 1:
            numbered = [f"{name}{index + 1}" for index in range(len(own))]
            table.titles += arrays[name].dtype.names or numbered
        else:
            if has_matrix:
                table.declared[len(table.titles)] = LABELS
            table.titles.append(name)
        table.columns += own
    if scalars:
        table.notes.append(f"Single values in the archive were passed over: {listed(scalars)}.")
    return table


@contextmanager
def loading(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # A header is parsed as Python, which can raise anything.
        cause = "it holds pickled objects" if "pickle" in str(error) else error
        raise InputError(f"it is not a readable {kind} file ({cause})") from error


def _columns_of(values: np.ndarray, what: str) -> list[pa.ChunkedArray]:
    names = values.dtype.names
    if values.ndim not in ((1,) if names else (1, 2)):
        raise InputError(f"{what} has the shape {values.shape}, and not rows by columns")
    check_size(len(values), len(names) if names else int(np.prod(values.shape[1:])))
    columns = [values[name] for name in names] if names else list(np.atleast_2d(values.T))
    try:
        native = [column.astype(column.dtype.newbyteorder("=")) for column in columns]
        return [pa.chunked_array([pa.array(column)]) for column in native]
    except pa.ArrowException as error:
        raise InputError(f"{what} has the dtype {values.dtype}, which is not read") from error
