"""Columns of a few values that are no numbers."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import as_strings, folded

FEW_VALUES = 20  # With more, a column of names would pass for categories.
MOST_VALUES = 200  # Of a column that is asked for by name.
NO_VALUE = "(empty)"


class Categories(NamedTuple):
    """A column's values as they are first spelt, and each row's index among them."""

    values: list[str]
    codes: np.ndarray

    def are_few(self) -> bool:
        """Tell whether the values group the rows, and do not name them."""
        return 2 <= len(self.values) <= min(FEW_VALUES, max(2, len(self.codes) // 2))


def categories_of(column: pa.ChunkedArray, rows: np.ndarray, most: float) -> Categories | None:
    """Read the rows in a mask, unless they have over `most` values in any case and spacing."""
    if not (is_text(column) or pa.types.is_primitive(column.type)):
        return None
    cells = as_strings(column).filter(rows)
    if pc.count_distinct(cells[:20_000]).as_py() > 10 * most:
        return None
    encoded = cells.combine_chunks().dictionary_encode()
    spellings = [" ".join(x.split()) for x in encoded.dictionary.to_pylist()]
    spellings = [NO_VALUE if text in {"", "?"} else text for text in spellings]
    values: list[str] = []
    place_of: dict[str, int] = {}
    for text in spellings:
        if folded(text) not in place_of:
            place_of[folded(text)] = len(values)
            values.append(text)
    if len(values) > most:
        return None
    places = [place_of[folded(text)] for text in spellings]
    codes = np.array(places, np.int32)[encoded.indices.to_numpy()]
    return Categories(values, codes)
