"""Refuse a table with one column of values, beside one that says what each of them measures."""

import numpy as np
import pyarrow as pa

from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import Table, folded

MOST_KEY_COLUMNS = 12
MELTED = "value"  # What pandas and R call the column that they gather others into.


def check_not_long(table: Table, features: Features) -> None:
    if not 0 < len(features.sources) <= 2 or len(table.columns) > MOST_KEY_COLUMNS:
        return
    name, values = features.names[-1], features.X[:, -1]
    key = _key_of_measures(table, features.sources[-1])
    if key is not None and (folded(name) == MELTED or _sizes_differ_by(table.columns[key], values)):
        raise InputError(
            f"it seems to have a row for each {quoted(table.names[key])}, so that {quoted(name)} "
            "mixes different measures; pivot it to a column for each or, to cluster its rows as "
            "they are, name the columns with --columns"
        )


def _key_of_measures(table: Table, value: int) -> int | None:
    """If columns of repeated cells together name each row, return that of the fewest texts."""
    cells = pa.table(
        {
            str(index): column
            for index, column in enumerate(table.columns)
            if index != value and (is_text(column) or pa.types.is_integer(column.type))
        }
    )

    def distinct(*names: str) -> int:
        return cells.group_by([*names]).aggregate([]).num_rows

    counts = {name: distinct(name) for name in cells.column_names}
    keys = [name for name, count in counts.items() if 1 < count <= table.n_rows / 2]
    if len(keys) < 2 or distinct(*keys) < table.n_rows:
        return None
    worded = [name for name in keys if not table.parsed[int(name)].is_numeric()]
    return int(min(worded, key=counts.__getitem__)) if worded else None


def _sizes_differ_by(key: pa.ChunkedArray, values: np.ndarray) -> bool:
    """Tell whether the values have a size of their own under each key, as measures do."""
    sizes = pa.table({"key": key, "size": pa.array(np.log1p(np.abs(values)), from_pandas=True)})
    by_key = sizes.group_by("key").aggregate([("size", "mean"), ("size", "variance")]).drop_null()
    means, variances = by_key["size_mean"].to_numpy(), by_key["size_variance"].to_numpy()
    return len(means) > 1 and bool(means.var() > variances.mean())
