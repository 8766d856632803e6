"""Check where the results go, then write all of them or none."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from evtkmeans._command.labelling import Labelled
from evtkmeans._files.columns.features import ADDED_COLUMNS, OUTLIER_COLUMNS, Features
from evtkmeans._files.parsing.cells import is_text
from evtkmeans._files.table import Table, distinct
from evtkmeans._files.writer import write_delimited, writer_for
from evtkmeans._persistence.atomic import replacing


def check_outputs(inputs: Sequence[str | Path], table: Path | None, *others: Path | None) -> None:
    """Refuse, before any work, an output that would overwrite an input or another output."""
    if table:
        writer_for(table)
    taken = {_identity(path): "an input" for path in inputs}
    for path in filter(None, [table, *others]):
        if path.is_dir():
            raise ValueError(f"{path} is a folder, not a file to write")
        if not path.parent.is_dir():
            raise ValueError(f"{path} cannot be written: there is no folder {path.parent}")
        if (identity := _identity(path)) in taken:
            raise ValueError(
                f"{path} is also {taken[identity]}; choose another name for the output"
            )
        taken[identity] = "another output"


def _identity(path: str | Path) -> object:
    with suppress(OSError):
        facts = os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).stat()
        return facts.st_dev, facts.st_ino
    return Path(path).resolve()


def deliver(
    outcome: Labelled,
    output: Path | None,
    extras: dict[Path, Callable[[Path], Any]],
    remarks: Sequence[str] = (),
) -> None:
    """Write the table and the other files, and print a summary that ends in `remarks`."""
    table = outcome.table
    typed = output is not None and output.suffix.lower() in {".xlsx", ".parquet"}
    result = _with_results(_with_numbers(table, outcome.features) if typed else table, outcome)
    with ExitStack() as scratches:
        for path, write in extras.items():
            write(scratches.enter_context(replacing(path)))
        if output:
            writer_for(output)(result, scratches.enter_context(replacing(output)))
    if not output:
        write_delimited(result, sys.stdout.buffer)
        sys.stdout.flush()
    print(*table.notes, *outcome.summary(), *remarks, sep="\n", file=sys.stderr)


def _with_numbers(table: Table, features: Features) -> Table:
    """For a format with types, give as numbers the features whose every cell is one."""
    columns = list(table.columns)
    for position, source in enumerate(features.sources):
        values = features.X[:, position]
        # A unit or a flag is the user's text. A currency's sign, or a percentage, is formatting.
        is_plain = table.parsed[source].unit in {"", *"$€£¥%"}
        is_plain &= not any("flag" in remark for remark in table.parsed[source].remarks)
        if is_text(columns[source]) and is_plain and (np.abs(values) < 1e15).all():
            columns[source] = pa.chunked_array([values])
    return replace(table, columns=columns)


def _with_results(table: Table, outcome: Labelled) -> Table:
    values = [outcome.labels, outcome.covering.astype(np.float64)]
    if outcome.level and outcome.pvalues is not None:
        values += [outcome.pvalues, outcome.pvalues < outcome.level]
    wanted = [*ADDED_COLUMNS, *OUTLIER_COLUMNS][: len(values)]
    if (added := distinct([*table.names, *wanted])[-len(wanted) :]) != wanted:
        table.notes.append(
            f"The file has such columns already, so the new ones are {', '.join(added)}."
        )
    places = pa.array(outcome.kept.cumsum() - 1, mask=~outcome.kept)
    columns = [pa.chunked_array([pa.array(own).take(places)]) for own in values]
    return replace(table, titles=[*table.titles, *added], columns=[*table.columns, *columns])
