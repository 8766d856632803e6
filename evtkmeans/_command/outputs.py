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
from sklearn.utils import gen_batches

from evtkmeans._atomic import replacing
from evtkmeans._files.features import ADDED_COLUMNS, Features
from evtkmeans._files.numbers import is_text
from evtkmeans._files.table import Table, distinct
from evtkmeans._files.writer import write_delimited, writer_for

ROWS_AT_ONCE = 50_000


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
    table: Table,
    features: Features,
    kept: np.ndarray,
    model: Any,
    X: Any,
    output: Path | None,
    extras: dict[Path, Callable[[Path], Any]],
) -> None:
    """Label the kept rows `X`, write the table and the other files, and print a summary."""
    labels, covering = np.zeros(table.n_rows, np.int32), np.zeros(table.n_rows)
    if kept.any():
        labels[kept], covering[kept] = model.predict(X), _covering_of(model, X)
    typed = output is not None and output.suffix.lower() in {".xlsx", ".parquet"}
    result = _with_results(
        _with_numbers(table, features) if typed else table, labels, covering, kept
    )
    with ExitStack() as scratches:
        for path, write in extras.items():
            write(scratches.enter_context(replacing(path)))
        if output:
            writer_for(output)(result, scratches.enter_context(replacing(output)))
    if not output:
        write_delimited(result, sys.stdout.buffer)
        sys.stdout.flush()
    sizes = np.bincount(
        labels[kept], minlength=getattr(model[-1], "n_clusters_", model[-1].n_clusters)
    )
    lines = [
        *table.notes,
        *features.describe(),
        "Cluster sizes: " + ", ".join(f"{cluster}: {size}" for cluster, size in enumerate(sizes)),
    ]
    if hasattr(model, "score_samples"):
        lines.append(f"Rows that no cluster covers: {np.sum(covering[kept] == 0)} of {kept.sum()}")
    print(*lines, sep="\n", file=sys.stderr)


def _covering_of(model: Any, X: Any) -> np.ndarray:
    """Return each row's covering probability or, under prototypes, its cluster's share of them."""
    if hasattr(model, "score_samples"):
        return model.score_samples(X)
    parts = gen_batches(X.shape[0], ROWS_AT_ONCE)
    return np.concatenate([model.predict_proba(X[part]).max(axis=1) for part in parts])


def _with_numbers(table: Table, features: Features) -> Table:
    """For a format with types, give as numbers the features whose every cell is one."""
    columns = list(table.columns)
    for position, source in enumerate(features.sources):
        values = features.X[:, position]
        if is_text(columns[source]) and (np.abs(values) < 1e15).all():
            columns[source] = pa.chunked_array([values])
    return replace(table, columns=columns)


def _with_results(
    table: Table, labels: np.ndarray, covering: np.ndarray, kept: np.ndarray
) -> Table:
    added = distinct([*table.names, *ADDED_COLUMNS])[-2:]
    if added != list(ADDED_COLUMNS):
        table.notes.append(
            f"The file has such columns already, so the new ones are {', '.join(added)}."
        )
    columns = [pa.chunked_array([pa.array(values, mask=~kept)]) for values in (labels, covering)]
    return replace(table, titles=[*table.titles, *added], columns=[*table.columns, *columns])
