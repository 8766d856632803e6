"""Read Parquet files. A few bytes can stand for many values, so sizes are checked first."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from evtkmeans._files.errors import (
    FREE_CELLS,
    MAX_CELLS_PER_BYTE,
    InputError,
    check_size,
    check_unpacked,
    most_unpacked,
)
from evtkmeans._files.table import INDEX, Table

BATCH_ROWS = 1 << 16
VALUE_BYTES = 8  # A wider value counts as several cells.
# Few of Arrow's functions take views.
_PLAIN = {pa.string_view(): pa.large_string(), pa.binary_view(): pa.large_binary()}


def read_parquet(raw: bytes) -> Table:
    try:
        table = _read(raw)
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from error
    declared = {place: INDEX for place, name in enumerate(table.column_names) if name in index}
    return Table(table.column_names, table.columns, declared=declared)


def _read(raw: bytes) -> pa.Table:
    file = pq.ParquetFile(pa.BufferReader(raw))
    facts = file.metadata
    check_size(facts.num_rows, facts.num_columns)
    groups = [facts.row_group(index) for index in range(facts.num_row_groups)]
    chunks = [group.column(index) for group in groups for index in range(facts.num_columns)]
    check_unpacked(len(raw), sum(group.total_byte_size for group in groups))
    weights = [max(leaf.length // VALUE_BYTES, 1) for leaf in file.schema] * len(groups)
    n_cells = sum(x.num_values * weight for x, weight in zip(chunks, weights, strict=True))
    if n_cells > FREE_CELLS + MAX_CELLS_PER_BYTE * len(raw):
        raise InputError(
            f"it claims over {MAX_CELLS_PER_BYTE} cells for each byte, which is the limit"
        )

    # Texts are read as dictionaries, which hold each once. One encoding cannot be read so, and
    # there we take so few rows at a time that even the longest possible texts would fit.
    prefixed = [chunk for chunk in chunks if "DELTA_BYTE_ARRAY" in chunk.encodings]
    texts = {chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"}
    texts -= {chunk.path_in_schema for chunk in prefixed}
    longest = max((chunk.total_uncompressed_size for chunk in prefixed), default=1)
    batch_rows = max(1, min(BATCH_ROWS, most_unpacked(len(raw)) // longest))
    compact = pq.ParquetFile(pa.BufferReader(raw), metadata=facts, read_dictionary=texts)

    stored = file.schema_arrow
    schema = pa.schema([x.with_type(_plain(x.type)) for x in stored], stored.metadata)
    batches, unpacked = [], 0
    for group in range(len(groups)):  # Each has its own dictionaries.
        for batch in compact.iter_batches(batch_rows, [group]):
            unpacked += sum(map(_text_bytes, batch.columns))
            check_unpacked(len(raw), unpacked)
            batches.append(batch.cast(schema))
    return pa.Table.from_batches(batches, schema)


def _plain(kind: Any) -> Any:
    if pa.types.is_dictionary(kind):
        kind = kind.value_type
    if isinstance(kind, pa.FixedShapeTensorType):
        return kind.storage_type
    return _PLAIN.get(kind, kind)


def _text_bytes(values: Any) -> int:
    if isinstance(values, pa.DictionaryArray):
        lengths = pc.binary_length(values.dictionary).take(values.indices)
        return pc.sum(lengths, min_count=0).as_py()
    if isinstance(values, pa.StructArray):
        return sum(map(_text_bytes, values.flatten()))
    if hasattr(values, "values"):  # A list or a map.
        return _text_bytes(values.values)
    return 0 if pa.types.is_primitive(values.type) else values.nbytes
