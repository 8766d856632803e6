"""Read the chosen columns as numbers, under the right decimal mark and in one unit each."""

from itertools import zip_longest
from typing import Any

import numpy as np

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.cells import ParsedColumn
from evtkmeans._files.parsing.numbers import MARKS
from evtkmeans._files.parsing.units import is_multiplier, same_unit
from evtkmeans._files.table import Table, listed


def values_of(
    table: Table, chosen: list[int], decimal: str | None, before: dict[str, Any]
) -> tuple[np.ndarray, dict[str, Any]]:
    """Return the columns' values, and how they are spelt. `before` is a model's own spelling."""
    parsed = {index: table.parsed[index] for index in chosen}
    for index, unit in zip_longest(chosen, before.get("units", [])[: len(chosen)]):
        _check_unit(quoted(table.names[index]), parsed[index], unit)
    _note_assumptions(table, parsed)

    # A number that the file stores is spelt by us, and so shows nothing.
    shown = {parsed[index].evidence() for index in chosen if index not in table.stored} - {None}
    marks = [decimal or _decimal_mark(table, index, shown, before) for index in chosen]
    columns = [parsed[index].by_mark[mark] for index, mark in zip(chosen, marks, strict=True)]
    X = np.column_stack(columns) if columns else np.empty((table.n_rows, 0))
    spelling = {
        "decimal": "," if "," in marks else ".",
        "delimiter": table.delimiter,
        "units": [column.unit for column in parsed.values()],
    }
    return X, spelling


def _check_unit(name: str, column: ParsedColumn, models_unit: str | None) -> None:
    if column.conflict:
        raise InputError(f"column {name} mixes units, as in {column.conflict}; write all in one")
    if column.unit and models_unit and not same_unit(column.unit, models_unit):
        raise InputError(f"column {name} is in {column.unit}, but the model's was in {models_unit}")
    # Shares, such as 0.43, are how a workbook holds percentages.
    if not column.unit and is_multiplier(models_unit or "") and (column.values() > 1).any():
        raise InputError(f"column {name} has no unit, but the model's was in {models_unit}")


def _note_assumptions(table: Table, parsed: dict[int, ParsedColumn]) -> None:
    names_by_remark: dict[str, list[str]] = {}
    for index, column in parsed.items():
        for remark in column.remarks:
            names_by_remark.setdefault(remark, []).append(table.names[index])
    for remark, names in names_by_remark.items():
        table.notes.append(f"In {listed(names, 5)}, {remark}.")


def _decimal_mark(table: Table, index: int, shown: set[Any], before: dict[str, Any]) -> str:
    """Go by the column's own cells, the other features', the model's file, and the file's kind."""
    if mark := table.parsed[index].evidence():
        return mark
    row = table.parsed[index].first_ambiguity()
    if row is None:
        return "."
    if len(shown) == 1:
        return str(next(iter(shown)))
    cell = table.columns[index][row].as_py().strip()
    name = quoted(table.names[index])
    if before.get("decimal") in MARKS and before.get("delimiter") == table.delimiter:
        return str(before["decimal"])
    usual = table.delimiter == "," or ("," not in cell and table.delimiter != ";")
    if usual and before.get("decimal") != ",":
        if "," in cell:
            table.notes.append(f"In {name}, {cell} was read as a whole number (see --decimal).")
        return "."
    raise InputError(
        f"{table.place(row)}, column {name}: the mark in {quoted(cell)} may be a decimal mark or "
        "may group thousands; pass --decimal . or --decimal ,"
    )
