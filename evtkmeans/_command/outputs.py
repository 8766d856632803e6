"""Write all of the results, or none."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from evtkmeans._atomic import replacing
from evtkmeans._command.labelling import Labelled
from evtkmeans._files.columns.features import ADDED_COLUMNS, OUTLIER_COLUMNS, Features
from evtkmeans._files.errors import printable
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import ELEMENT, Table, distinct
from evtkmeans._files.writer import delimiter_for, write_delimited, writer_for


def deliver(
    outcome: Labelled,
    arguments: Namespace,
    extras: dict[Path, Callable[[Path], Any]],
    remarks: Sequence[str] = (),
) -> None:
    """Write the table and the other files, and print a summary that ends in `remarks`."""
    table, output = outcome.table, arguments.output
    if output is not None and output.suffix.lower() in {".xlsx", ".parquet"}:
        table = _with_numbers(table, outcome.features)
    result = _with_results(table, outcome)
    result.delimiter = delimiter_for(table, arguments.file, output)
    result.decimal = arguments.decimal or _decimal_mark(table, outcome.features)
    is_cut_short = False
    with ExitStack() as scratches:
        for path, write in extras.items():
            write(scratches.enter_context(replacing(path)))
        if output:
            writer_for(output)(result, scratches.enter_context(replacing(output)))
        else:
            is_cut_short = not _printed(result)
    if is_cut_short:
        raise BrokenPipeError
    lines = [*table.notes, *outcome.summary(), *remarks]
    print(*map(printable, lines), sep="\n", file=sys.stderr)


def _printed(table: Table) -> bool:
    """Write to standard output, and tell whether its reader took all. Any other failure raises."""
    try:
        write_delimited(table, sys.stdout.buffer, is_shown=sys.stdout.isatty())
        sys.stdout.flush()
    except OSError as error:
        # Python would try again when it ends, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise OSError(error.errno, error.strerror, "standard output") from error
        return False
    return True


def _decimal_mark(table: Table, features: Features) -> str:
    """Return a text file's own mark: that of its features, of its other numbers, or of its kind."""
    if table.delimiter is None:
        return "."
    has_marks = any(table.parsed[x].first_ambiguity() is not None for x in features.sources)
    return features.spelling["decimal"] if has_marks else table.likely_decimal


def _with_numbers(table: Table, features: Features) -> Table:
    """For a format with types, give as numbers the features whose every cell is one."""
    columns, stored = list(table.columns), dict(table.stored)
    for position, source in enumerate(features.sources):
        values = features.X[:, position]
        # A unit or a flag is the user's text. A currency's sign, or a percentage, is formatting.
        is_plain = table.parsed[source].unit in {"", *"$€£¥%"}
        is_plain &= not any("flag" in remark for remark in table.parsed[source].remarks)
        if is_text(columns[source]) and is_plain and (np.abs(values) < 1e15).all():
            columns[source] = pa.chunked_array([values])
            stored.pop(source, None)
    return replace(table, columns=columns, stored=stored)


def _with_results(table: Table, outcome: Labelled) -> Table:
    values = [outcome.labels, outcome.covering.astype(np.float64)]
    if outcome.level and outcome.pvalues is not None:
        values += [outcome.pvalues, outcome.pvalues < outcome.level]
    wanted = [*ADDED_COLUMNS, *OUTLIER_COLUMNS][: len(values)]
    added = distinct([*table.names, *wanted])[-len(wanted) :]
    if added != wanted:
        table.notes.append(
            f"The file has such columns already, so the new ones are {', '.join(added)}."
        )
    places = pa.array(outcome.kept.cumsum() - 1, mask=~outcome.kept)
    results = [pa.chunked_array([pa.array(result).take(places)]) for result in values]
    # The elements of lists come last, and were added by the reader.
    n_original = len(table.columns) - [*table.declared.values()].count(ELEMENT)
    titles = [*table.titles[:n_original], *added]
    columns = [*table.columns[:n_original], *results]
    return replace(table, titles=titles, columns=columns)
