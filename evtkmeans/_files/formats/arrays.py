"""Read Parquet and `.npy` files, whose columns have types."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from evtkmeans._files.errors import InputError, check_size, check_unpacked
from evtkmeans._files.table import Table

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
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from error
    return Table(table.column_names, [_decoded(column) for column in table.columns])


def _decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    # Few of Arrow's functions take views.
    plain = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}
    return column.cast(plain.get(kind, kind))


def read_npy(raw: bytes) -> Table:
    try:
        values = np.load(io.BytesIO(raw), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, OverflowError) as error:
        cause = (
            "it holds pickled objects, which could run code" if "pickle" in str(error) else error
        )
        raise InputError(f"it is not a readable .npy file ({cause})") from error
    names = values.dtype.names
    if values.ndim not in ((1,) if names else (1, 2)):
        raise InputError(f"its array has the shape {values.shape}, and not rows by columns")
    check_size(len(values), len(names) if names else int(np.prod(values.shape[1:])))
    columns = [values[name] for name in names] if names else list(np.atleast_2d(values.T))
    try:
        native = [column.astype(column.dtype.newbyteorder("=")) for column in columns]
        arrays = [pa.chunked_array([pa.array(column)]) for column in native]
    except pa.ArrowException as error:
        raise InputError(f"its array has the dtype {values.dtype}, which is not read") from error
    titles = list(names or (f"column{index + 1}" for index in range(len(columns))))
    return Table(titles, arrays, has_header=bool(names))
