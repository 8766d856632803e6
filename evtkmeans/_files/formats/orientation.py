"""Tell whether a file's keys name its `columns` or its `index`, as pandas calls them, or ask."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.table import has_all, listed
from evtkmeans._files.vectors import SAMPLE_ROWS, are_coordinates

LEAST_ROWS = 12  # Fewer keys hardly name rows that are to be clustered.
TALL = 3  # A table mostly has so many times as many rows as columns.
# Keys that number rows or give their times. A year could as well name a column.
_ROW_KEY = re.compile(r"(?!(?:19|20)\d\d$)-?\d+|\d{4}-\d\d-\d\dT.*")


def of_objects(outer: list[str], inner: list[str], cells: list[list[Any]]) -> str:
    """Judge keys that each hold an object. `cells` has a line for each of those."""
    kinds = [[float if type(cell) is int else type(cell) for cell in line] for line in cells]
    outer_mixes = _mixes_types(kinds)
    inner_mixes = _mixes_types(zip(*kinds, strict=True))
    if outer_mixes != inner_mixes:  # A column holds one type.
        return "index" if outer_mixes else "columns"
    outer_is_numbered = all(map(_ROW_KEY.fullmatch, outer))
    inner_is_numbered = all(map(_ROW_KEY.fullmatch, inner))
    if inner_is_numbered and not outer_is_numbered:
        return "columns"
    if outer_is_numbered and not inner_is_numbered and len(outer) >= len(inner):
        return "index"
    are_numbers = all({*line} == {float} for line in kinds)
    if are_numbers and not outer_is_numbered and not inner_is_numbered:
        values = _floats(cells)
        for lines, orient in ((values, "columns"), (values.T, "index")):
            if lines.shape[1] >= max(LEAST_ROWS, TALL * len(lines)) and _differ_in_size(lines):
                return orient
    raise _question(outer)


def of_lists(keys: list[str], lists: Sequence[Any], options: Options) -> str:
    """Judge keys that each hold a list, all of one length."""
    if options.orient:
        return options.orient
    length = len(lists[0])
    if has_all(keys, options.known_names) or len(keys) < LEAST_ROWS or not length:
        return "columns"
    values = _floats([own[:SAMPLE_ROWS] for own in lists[:SAMPLE_ROWS]])
    if np.isnan(values).all(axis=1).any():  # A list of text is no vector.
        return "columns"
    are_vectors = are_coordinates(values)
    rows_per_column = length / len(keys)  # If the keys name columns.
    could_be_a_table = rows_per_column >= (TALL if are_vectors else 1)
    if could_be_a_table and _differ_in_size(values):
        return "columns"
    # Standardised columns look like vectors too, but have far more rows than keys.
    too_few_rows = rows_per_column < (1 if _count_up(keys) else TALL / 2)
    if are_vectors and too_few_rows:
        return "index"
    raise _question(keys)


def told(key: str, orient: str) -> str:
    what = "a column" if orient == "columns" else "a row"
    return f"Each key like {quoted(key)} names {what} (see --orient)."


def _question(keys: list[str]) -> InputError:
    return InputError(
        f"its keys {listed(keys, 3)} may name columns or rows; pass --orient columns or "
        "--orient index"
    )


def _count_up(keys: list[str]) -> bool:
    """Recognise the names of numbered columns, such as `e0`, `e1`."""
    return any(all(key.endswith(str(n)) for n, key in enumerate(keys, first)) for first in (0, 1))


def _floats(lines: Sequence[Any]) -> np.ndarray:
    return np.array([[*map(_float, line)] for line in lines])


def _float(value: Any) -> float:
    try:
        return np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _differ_in_size(lines: np.ndarray) -> bool:
    """Tell whether each line's values have a size of their own, as a measurement's do."""
    sizes = np.log1p(np.abs(np.nan_to_num(lines)))
    return bool(sizes.mean(axis=1).var() > sizes.var(axis=1).mean())


def _mixes_types(lines: Iterable[Iterable[type]]) -> bool:
    return any(len({*line} - {type(None)}) > 1 for line in lines)
