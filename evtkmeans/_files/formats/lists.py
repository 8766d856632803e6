"""Read a column of lists of numbers, such as embeddings, whatever the file's format."""

import pyarrow as pa
import pyarrow.compute as pc

from evtkmeans._files.errors import check_filled, check_size
from evtkmeans._files.parsing.cells import is_blank, is_text
from evtkmeans._files.parsing.numbers import SPELT_LIST, is_spelt_list
from evtkmeans._files.table import ELEMENT, LIST, Table
from evtkmeans._files.vectors import LEAST_LENGTH


def spread_lists(table: Table) -> None:
    """Append a column for each element of the lists of numbers that have one length."""
    for place, (name, column) in enumerate(zip(table.names, [*table.columns], strict=True)):
        lists = _spelt_lists(column) if is_text(column) else column
        length = _common_length(lists)
        if length and (length >= LEAST_LENGTH or not is_text(column) or _has_fractions(column)):
            check_size(table.n_rows, len(table.columns) + length)
            check_filled(table.n_rows, length, (table.n_rows - lists.null_count) * length)
            table.declared[place] = LIST
            for element in range(length):
                table.declared[len(table.columns)] = ELEMENT
                table.titles.append(f"{name}[{element}]")
                table.columns.append(pc.list_element(lists, element))
    del table.names


def _has_fractions(cells: pa.ChunkedArray) -> bool:
    """In text, a few whole numbers in brackets are more often footnotes or citations."""
    return bool(pc.any(pc.match_substring(cells, ".")).as_py())


def _spelt_lists(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Read cells such as "[0.1, 0.2]", in which CSV holds lists. Leave other text as it is."""
    if is_blank(column) or not all(map(is_spelt_list, filter(None, column[:10].to_pylist()))):
        return column  # Most columns fail on their first cells, which is quick to see.
    cells = pc.if_else(pc.equal(column, ""), None, column)
    if not pc.all(pc.match_substring_regex(cells, SPELT_LIST)).as_py():
        return column
    numbers = pc.split_pattern_regex(pc.utf8_trim(cells, "[] \t\r\n"), r"\s*,\s*|\s+")
    try:
        return numbers.cast(pa.list_(pa.float64()))
    except pa.ArrowInvalid:
        return column


def _common_length(lists: pa.ChunkedArray) -> int:
    """Return the length of lists of numbers that all have the same, and otherwise 0."""
    inner = getattr(lists.type, "value_type", pa.null())
    if not (pa.types.is_floating(inner) or pa.types.is_integer(inner)):
        return 0
    lengths = pc.unique(pc.list_value_length(lists)).drop_null().to_pylist()
    return lengths[0] if len(lengths) == 1 else 0
