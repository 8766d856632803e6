"""Warn of tables that are read as they are written, but may not mean what they say."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.features import Features
from evtkmeans._files.errors import quoted
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import Table, listed

MOST_KEY_COLUMNS = 12
OTHER_UNIT = 20.0  # Values so many times larger or smaller are hardly other rows of the same kind.
LEAST_ROWS = 10  # Fewer may all be that small or large by chance.
FAR = 0.01  # A row with a lower p-value lies far from all clusters.
MOST_FAR_SHARE = 0.25  # Of new rows. With more, they are unlike those of the fit.


def suspect_values(features: Features, X: Any) -> list[str]:
    """Name the least or largest values that look like codes for a missing one."""
    columns: dict[float, list[str]] = {}
    if sparse.issparse(X) or not len(X):
        return []
    for place in features.scalars:
        name = features.names[place]
        values = X[:, place]
        for end in {values.min(), values.max()}:
            if end and end % 1 == 0 and _is_code(end, values):
                columns.setdefault(end, []).append(name)
    return [
        f"Warning: in {listed(names, 5)}, {value:.0f} lies apart from the other values. If it "
        f"stands for a missing one, pass --na-values {value:.0f} with --missing skip or impute."
        for value, names in [*columns.items()][:5]
    ]


def _is_code(end: float, values: np.ndarray) -> bool:
    others = values[values != end]
    is_nines = re.fullmatch(r"-9|-?9+[789]", f"{end:.0f}")
    repeats = len(values) - len(others) > 1
    if not (is_nines or repeats):
        return False
    levels = np.unique(others[:10_000])
    if len(levels) < 3:
        return False
    # Quantiles, because two codes can stand side by side, as -99 and -999 do.
    low, high = np.quantile(levels, [0.1, 0.9])
    gap = np.abs(others - end).min()
    step = np.median(np.diff(levels))
    is_only_negative = end < 0 <= low and gap > 3 * step
    least_gap = (0.5 if is_nines else 2.0) * (high - low)
    return bool(is_only_negative or gap > max(least_gap, 5 * step))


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
    cells = pa.table(keys)
    n_rows = table.n_rows

    def distinct(*names: str) -> int:
        return cells.group_by([*names]).aggregate([]).num_rows

    counts = {name: distinct(name) for name in keys}
    repeating = [name for name in keys if 1 < counts[name] <= n_rows / 2]
    if len(repeating) < 2 or distinct(*repeating) < n_rows:
        return []
    worded = [name for name in repeating if not table.parsed[int(name)].is_numeric()]
    if not worded:
        return []
    measure = int(min(worded, key=counts.__getitem__))
    return [
        f"Warning: the table seems to have a row for each {quoted(table.names[measure])}, so "
        f"that {quoted(table.names[value])} mixes different measures. If so, pivot it first, "
        "to a column for each."
    ]


def magnitudes_of(X: np.ndarray) -> np.ndarray:
    """Return each column's median absolute value, zeros aside, or 0 if it has too few others."""
    sizes = np.abs(X[sample_indices(len(X), 10_000, 0)])
    filled = (column[column > 0] for column in sizes.T)
    return np.array([np.median(own) if len(own) >= LEAST_ROWS else 0.0 for own in filled])


def other_units(features: Features, X: Any, before: np.ndarray | None) -> list[str]:
    """Name the columns whose values are of another size than `before`, in a model's own rows."""
    if before is None or sparse.issparse(X):
        return []
    now = magnitudes_of(X)
    smaller, larger = np.minimum(now, before), np.maximum(now, before)
    changed = np.flatnonzero((smaller > 0) & (larger > OTHER_UNIT * smaller))
    if not len(changed):
        return []
    names = list(dict.fromkeys(features.titles[place] for place in changed))
    first = changed[0]
    return [
        f"Warning: these rows are unlike those of the fit in {listed(names, 5)}. A typical value "
        f"of {names[0]} is {now[first]:.3g}, and was {before[first]:.3g}. Has the unit changed?"
    ]


def far_rows(estimator: Any, X: Any) -> list[str]:
    """Warn if many of the rows `X`, as the estimator takes them, lie far from all its clusters."""
    share = 0.0
    with suppress(ValueError):  # A model of the first release has no p-values.
        share = np.mean(estimator.outlier_pvalues(X[sample_indices(X.shape[0], 10_000, 0)]) < FAR)
    if share <= MOST_FAR_SHARE:
        return []
    return [
        f"Warning: these rows are unlike those of the fit: {share:.0%} lie far from all clusters, "
        f"against {FAR:.0%} by chance. Their labels mean little. Check the columns and their units."
    ]
