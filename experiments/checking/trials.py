"""Check an experiment that measures something other than labellings, by performing it again."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from datasets.dataset import DataUnavailableError
from experiments.checking import rules
from experiments.checking.findings import Findings, Place
from experiments.errors import UsageError
from experiments.planning import catalogue
from experiments.planning.contracts import callable_for
from experiments.session import Session

CELL = ["dataset", "algo"]
COLUMNS = [*CELL, "seed", "value"]  # Any others say which score a value is.

Cells = dict[tuple[str, str], pd.DataFrame]
Values = set[tuple[str, str, int, str]]  # The data set, the algorithm, the seed and the score.


def experiment_of(path: Path) -> str:
    """Return the name of the experiment that wrote these trials."""
    for name in catalogue.experiments():
        if path.parent.name == name or path.with_name(f"{name}.csv").exists():
            return name
    raise UsageError(
        "it is of no known experiment. If it is of your own, name the folder of its config "
        "with --config-dir."
    )


def check_trials(
    session: Session, path: Path, settings: dict[str, Any], findings: Findings, is_whole: bool
) -> None:
    """Unless the settings are those of the whole experiment, some cells may stay unmeasured."""
    recorded = _cells(path.read_text("utf-8"))
    try:
        files = callable_for(f"the experiment {settings['name']}", settings, 1)(session)
    except DataUnavailableError as error:
        findings.missing[str(path)] = error.args
        return
    measured = _cells(files[path.name])
    title = str(path.parent)
    before, now = _values_in(recorded), _values_in(measured)
    if new := now - before:
        findings.problems.append(f"{title} lacks trials that its experiment has: {_cells_of(new)}.")
    if (gone := before - now) and is_whole:
        findings.problems.append(
            f"{title} has trials that its experiment lacks: {_cells_of(gone)}."
        )
    elif gone:
        counts = f"{len(gone):,} of {len(before):,} values"
        findings.notes.append(f"Not checked in {title}: {counts}, on {_datasets_of(gone)}.")
    for cell in [cell for cell in recorded if cell in measured]:
        was, is_now = recorded[cell].align(measured[cell], join="inner")
        if was.size:
            findings.verdicts.append((Place(title, *cell), rules.run_by_run(was, is_now)))


def _values_in(cells: Cells) -> Values:
    return {
        (*cell, seed, score)
        for cell, values in cells.items()
        for score in values
        for seed in values[score].dropna().index
    }


def _cells_of(values: Values) -> str:
    return "; ".join(sorted({f"{algo} on {dataset}" for dataset, algo, _, _ in values}))


def _datasets_of(values: Values) -> str:
    return ", ".join(sorted({dataset for dataset, _, _, _ in values}))


def _cells(text: str) -> Cells:
    """Return each cell's values, with a row for each seed and a column for each score."""
    try:
        trials = pd.read_csv(io.StringIO(text))
        names = [column for column in trials if column not in COLUMNS]
        trials["score"] = [" ".join(map(str, row)) or "value" for row in trials[names].to_numpy()]
        return {
            cell: rows.pivot_table("value", "seed", "score", dropna=False)
            for cell, rows in trials.groupby(CELL, sort=False)
        }
    except (KeyError, TypeError, ValueError) as error:
        columns = ", ".join(COLUMNS)
        raise UsageError(f"it needs the columns {columns}.") from error
