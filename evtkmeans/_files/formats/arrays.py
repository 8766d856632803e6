"""Read Parquet and `.npy` files, whose columns have types, and columns of vectors."""

import io

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from evtkmeans._files.errors import InputError, check_size, check_unpacked
from evtkmeans._files.table import ELEMENT, INDEX, LIST, Table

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
    try:
        values = np.load(io.BytesIO(raw), allow_pickle=False)
    except Exception as error:  # Its header is parsed as Python, which can raise anything.
        cause = "it holds pickled objects" if "pickle" in str(error) else error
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


def spread_lists(table: Table) -> None:
    """Append a column for each element of lists of numbers that have one length, as embeddings."""
    for place, (name, column) in enumerate(zip(table.names, [*table.columns], strict=True)):
        inner = getattr(column.type, "value_type", pa.null())
        if not (pa.types.is_floating(inner) or pa.types.is_integer(inner)):
            continue
        lengths = pc.unique(pc.list_value_length(column)).drop_null().to_pylist()
        if len(lengths) == 1 and lengths[0]:
            check_size(table.n_rows, len(table.columns) + lengths[0])
            table.declared[place] = LIST
            for element in range(lengths[0]):
                table.declared[len(table.columns)] = ELEMENT
                table.titles.append(f"{name}[{element}]")
                table.columns.append(pc.list_element(column, element))
    del table.names
