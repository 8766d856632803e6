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


def experiment_of(path: Path) -> str:
    """Return the name of the experiment that wrote these trials."""
    for name in catalogue.experiments():
        if path.parent.name == name or path.with_name(f"{name}.csv").exists():
            return name
    raise UsageError(
        f"{path} is of no known experiment. If it is of your own, name the folder of its config "
        "with --config-dir."
    )


def check_trials(
    session: Session, path: Path, settings: dict[str, Any], findings: Findings, is_whole: bool
) -> None:
    """Unless the settings are those of the whole experiment, some cells may stay unmeasured."""
    recorded = _cells(path.read_text("utf-8"), path)
    try:
        files = callable_for(f"the experiment {settings['name']}", settings, 1)(session)
    except DataUnavailableError as error:
        findings.missing[str(path)] = error.args
        return
    measured = _cells(files[path.name], path)
    for cell, before in recorded.items():
        if is_whole or cell in measured:
            now = measured.get(cell, before[:0])
            scores = before.columns if is_whole else before.columns.intersection(now.columns)
            before = before[scores].dropna(how="all")
            verdict = rules.run_by_run(before, now.reindex_like(before))
            findings.verdicts.append((Place(str(path.parent), *cell), verdict))


def _cells(text: str, path: Path) -> dict[tuple[str, str], pd.DataFrame]:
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
        raise UsageError(f"{path} cannot be checked without the columns {columns}.") from error
