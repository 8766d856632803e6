"""Warn of tables that are read as they are written, but may not mean what they say."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import quoted
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import Table, listed

MOST_KEY_COLUMNS = 12


def suspect_values(features: Features, X: Any) -> list[str]:
    """Name the least or largest values that look like codes for a missing one."""
    columns: dict[float, list[str]] = {}
    for name, values in () if sparse.issparse(X) else zip(features.names, X.T, strict=True):
        for end in {values.min(), values.max()} if len(values) else ():
            if end and end % 1 == 0 and _is_code(end, values):
                columns.setdefault(end, []).append(name)
    return [
        f"Warning: in {listed(names, 5)}, {value:.0f} lies apart from the other values. If it "
        f"stands for a missing one, pass --na-values {value:.0f} with --missing skip or impute."
        for value, names in [*columns.items()][:5]
    ]


def _is_code(end: float, values: np.ndarray) -> bool:
    others = values[values != end]
    count, is_nines = len(values) - len(others), re.fullmatch(r"-9|-?9+[789]", f"{end:.0f}")
    if not (is_nines or count > 1) or len(levels := np.unique(others[:10_000])) < 3:
        return False
    # Two codes can stand side by side, as -99 and -999 do.
    low, high = np.quantile(levels, [0.1, 0.9])
    gap, step = np.abs(others - end).min(), np.median(np.diff(levels))
    is_only_negative = end < 0 <= low and gap > 3 * step
    return bool(is_only_negative or gap > max((high - low) / (2 if is_nines else 0.5), 5 * step))


def long_format(table: Table, features: Features) -> list[str]:
    """Recognise one column of values, beside one that says what each of them measures."""
    if not 0 < len(features.sources) <= 2 or len(table.columns) > MOST_KEY_COLUMNS:
        return []
    value = features.sources[-1]
    keys = {
        str(index): column
        for index, column in enumerate(table.columns)
        if index != value and (is_text(column) or pa.types.is_integer(column.type))
    }
    cells, n_rows = pa.table(keys), table.n_rows

    def distinct(*names: str) -> int:
        return cells.group_by([*names]).aggregate([]).num_rows

    counts = {name: distinct(name) for name in keys}
    repeating = [name for name in keys if 1 < counts[name] <= n_rows / 2]
    if len(repeating) < 2 or distinct(*repeating) < n_rows:
        return []
    worded = [name for name in repeating if not table.parsed[int(name)].is_numeric()]
    for name in sorted(worded, key=counts.__getitem__)[:1]:
        return [
            f"Warning: the table seems to have a row for each {quoted(table.names[int(name)])}, so "
            f"that {quoted(table.names[value])} mixes different measures. If so, pivot it first, "
            "to a column for each."
        ]
    return []
