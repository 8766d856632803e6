"""Read a file of published numbers, with a row for each data set and algorithm."""

import math
import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pyarrow.compute as pc

from evtkmeans._internal_api import (
    InputError,
    Options,
    Table,
    folded,
    is_text,
    looks_numeric,
    quoted,
    read_table,
    values_of,
)
from experiments.analysis.published import Figures
from experiments.errors import UsageError

NAMES = ("dataset", "algo")
MOST_DECIMALS = 10
SPREAD = r" ?(±|\+/-) ?[0-9.,eE+-]+"


class Entry(NamedTuple):
    """One number of a paper's file."""

    place: str
    dataset: str
    algo: str
    metric: str
    value: float
    decimals: int


def entries_in(path: Path, metrics: Collection[str]) -> Iterator[Entry]:
    """Yield each number. An empty cell, or a dash, is a score that was not published."""
    remarks: list[str] = []  # The reader's, such as on a line that it has left out.
    try:
        table = read_table(str(path), Options(header=True, keep_totals=True, known_names=NAMES))
        remarks += table.notes
        table = _without_spreads(table)
        of_names = table.find(NAMES)
        of_numbers = [column for column in _of_numbers(table, metrics) if column not in of_names]
        values, _ = values_of(table, of_numbers, decimal=None, before={})
    except InputError as error:
        raise UsageError(" ".join(map(_without_options, [str(error), *remarks]))) from None
    for remark in remarks:
        print(f"{path.name}: {_without_options(remark)}", file=sys.stderr)
    if all(table.parsed[column].missing.all() for column in of_numbers):
        raise UsageError("it has no numbers beside the columns dataset and algo.")
    datasets, algos = (_texts(table, column) for column in of_names)
    for column, own_values in zip(of_numbers, values.T, strict=True):
        metric = table.titles[column].strip()
        for row, text in enumerate(_texts(table, column)):
            if not table.parsed[column].missing[row]:
                cell = datasets[row], algos[row], metric
                yield _entry(table.place(row), cell, text, float(own_values[row]))


def _without_options(message: str) -> str:
    """The reader's advice names options of the `evtkmeans` command, which a config lacks."""
    return re.sub(r" ?[;(][^;(]*--[a-z].*", "", message).rstrip(".") + "."


def _without_spreads(table: Table) -> Table:
    """Take the mean of a cell such as 0.83 ± 0.01."""
    columns = [
        pc.replace_substring_regex(column, SPREAD, "") if is_text(column) else column
        for column in table.columns
    ]
    return replace(table, columns=columns)


def _of_numbers(table: Table, metrics: Collection[str]) -> list[int]:
    """A column that has neither a metric's name nor numbers holds remarks."""
    return [
        column
        for column, name in enumerate(table.names)
        if folded(name) in metrics or table.parsed[column].is_numeric()
    ]


def _entry(place: str, cell: tuple[str, str, str], text: str, value: float) -> Entry:
    for kind, name in zip(("data set", "algorithm", "metric"), cell, strict=True):
        if not name:
            raise UsageError(f"{place} has {quoted(text)} with no {kind}.")
    # The reader would drop a unit or brackets, which here are mistakes. A footnote mark is allowed.
    if math.isnan(value) or not looks_numeric(text.rstrip("*†‡")):
        raise UsageError(f"{place} has {quoted(text)} for {cell[2]}, which is not one number.")
    return Entry(place, *cell, round(value, MOST_DECIMALS), _decimals_of(text, value))


def _texts(table: Table, column: int) -> list[str]:
    cells = table.columns[column].to_pylist()
    return ["" if cell is None else " ".join(str(cell).split()) for cell in cells]


def _decimals_of(text: str, value: float) -> int:
    """Return a score's decimals, with any zeros at its end, as in 0.70."""
    needed = len(f"{value:.{MOST_DECIMALS}f}".rstrip("0").partition(".")[2])
    fraction = re.fullmatch(r"\D?0?[.,](\d+)", text)
    return max(needed, len(fraction[1])) if fraction else needed


def by_cell(entries: list[Entry]) -> Figures:
    figures: Figures = {}
    places: dict[tuple[str, str, str], str] = {}
    for place, dataset, algo, metric, value, _ in entries:
        first = places.get((dataset, algo, metric))
        if first == place:
            raise UsageError(f"it has two columns for {metric}.")
        if first:
            raise UsageError(f"{place} gives {metric} of {algo} on {dataset} again, after {first}.")
        places[dataset, algo, metric] = place
        figures.setdefault(dataset, {}).setdefault(algo, {})[metric] = value
    return figures
