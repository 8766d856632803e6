"""A user's own file as a data set, through the reader of the `evtkmeans` command."""

import atexit
import hashlib
import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from datasets.cache import scratch_folder
from datasets.dataset import Dataset, DataUnavailableError, Fault
from evtkmeans._internal_api import (
    LABELS,
    InputError,
    Options,
    Table,
    check_size,
    guarded_scaler,
    plain_scaler,
    prepare,
    printable,
    quoted,
    read_bytes,
    read_table,
)

# Kept in the environment, which the workers inherit.
_SPOOL = "EVTKMEANS_SPOOLED_INPUT"
_DESCRIBED = "EVTKMEANS_DESCRIBED_INPUT"


def load_file(
    path: str | None,
    label: str | None = None,
    k: int | None = None,
    standardise: bool | None = None,
    **reading: Any,
) -> Dataset:
    """`label` names the column of classes. `k` is by default their number.

    The columns are scaled as the command scales them, unless `standardise` asks for all or none.
    """
    if path is None:
        raise DataUnavailableError(Fault("name the file with dataset.path=FILE"))
    try:
        options = Options.of_settings(reading)
        table = read_table(_spooled_input() if path == "-" else str(path), options)
        labels = _classes_beside_matrix(table) if label is None else [str(label)]
        if not labels and k is None:
            raise InputError("give dataset.label=COLUMN or, with no classes, k=N")
        rows = prepare(table, replace(options, ignore=[*options.ignore, *labels]))
        X = rows.recoded
        check_size(*X.shape)  # The baselines need dense rows.
        y = _classes(table, labels[0], rows.kept) if labels else None
        has_others = len(rows.features.coordinates) < X.shape[1]
        is_scaled = has_others if standardise is None else standardise
        if is_scaled:
            scaler = plain_scaler(rows) if standardise else guarded_scaler(rows)
            X = scaler.transform(X)
    except InputError as error:
        cause = f"{path}: {_in_config_terms(str(error))}"
        is_absent = path != "-" and not Path(str(path)).expanduser().exists()
        raise DataUnavailableError(cause if is_absent else Fault(cause)) from error
    n_clusters = len(np.unique(y)) if k is None and y is not None else k
    if type(n_clusters) is not int or not 1 <= n_clusters <= X.shape[0]:
        fault = Fault(f"k must lie between 1 and the {X.shape[0]} rows, got {k!r}")
        raise DataUnavailableError(fault)
    lines = [*table.notes, *rows.features.describe()]
    if rows.features.vectors and standardise is None:
        lines.append("A vector keeps its own scale, unless standardise=true.")
    _say_once("\n".join(map(_in_config_terms, lines)))
    notes = {"standardised": 1.0} if is_scaled else {}
    return Dataset(
        X.toarray() if sparse.issparse(X) else X, y, n_clusters, notes, standardise=False
    )


def _say_once(description: str) -> None:
    """Print how the file was read, unless this process or the one that started it has."""
    mark = hashlib.sha256(description.encode(errors="replace")).hexdigest()[:8]
    said = os.environ.get(_DESCRIBED, "")
    if mark not in said:
        os.environ[_DESCRIBED] = f"{said} {mark}"
        print(description, file=sys.stderr)


def _classes_beside_matrix(table: Table) -> list[str]:
    """Return `y`, if the file is an archive that has one. Such is scikit-learn's name for them."""
    names = [table.names[place] for place, kind in table.declared.items() if kind == LABELS]
    return [name for name in names if name == "y"]


def _classes(table: Table, label: str, kept: np.ndarray) -> np.ndarray:
    column = table.columns[table.find([label])[0]]
    classes = np.array(["" if c is None or c != c else str(c).strip() for c in column.to_pylist()])
    blank = np.flatnonzero((classes == "") & kept)
    if len(blank):
        raise InputError(f"{table.place(blank[0])}, column {quoted(label)}: the class is missing")
    return np.unique(classes[kept], return_inverse=True)[1]


def _spooled_input() -> str:
    """Keep standard input, until this process ends, in a file that the workers can read too."""
    if _SPOOL not in os.environ:
        folder = scratch_folder()
        atexit.register(folder.cleanup)
        spool = Path(folder.name, "input")
        spool.write_bytes(read_bytes("-"))
        os.environ[_SPOOL] = str(spool)
    return os.environ[_SPOOL]


def _in_config_terms(message: str) -> str:
    """Name the command's options as this config does."""
    message = printable(message).replace("--header or --no-header", "dataset.header=true or false")
    message = message.replace("--no-standardise", "standardise=false")
    message = message.replace("--no-header", "dataset.header=false")
    message = re.sub(r"--(categories|keep-totals|transpose)", r"--\1=true", message)
    takes_a_value = r"--(missing|decimal|delimiter|orient|na-values) (?=\S)(?!for)"
    message = re.sub(takes_a_value, r"--\1=", message)
    return re.sub(r"(?<= )--([a-z-]+)", lambda m: "dataset." + m[1].replace("-", "_"), message)
