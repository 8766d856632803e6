"""Turn outcomes into scored rows. A new metric needs no new run."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from experiments.errors import UsageError, blaming
from experiments.planning import data
from experiments.planning.fingerprint import digest, method_digest, named_files
from experiments.planning.metrics import FIRST, LAST, MARKS, apply, inputs_of, is_the_time
from experiments.planning.plan import Column, Run
from experiments.planning.secrets import kept_out_of_errors
from experiments.planning.specs import Spec
from experiments.running.runner import Runner
from experiments.running.runs import Outcome

Row = dict[str, Any]
_TEXTS = ("chosen", "reused_from")


def rows_of(
    column: Column, outcomes: list[Outcome], metrics: Sequence[Spec], runner: Runner
) -> list[Row]:
    """Return a scored row for each of a column's runs."""
    rows = list(map(_row, column.names, column.runs, outcomes))
    labelled = [
        (row, run, outcome.labels)
        for row, run, outcome in zip(rows, column.runs, outcomes, strict=True)
        if outcome.labels is not None
    ]
    # The labellings of the same data go together, since a metric may share work among them.
    for _, group in groupby(labelled, lambda item: item[1].data_digest):
        own_rows, runs, labellings = zip(*group, strict=True)
        for metric in metrics:
            if not is_the_time(metric):
                scores = _scores(metric, column.dataset.name, runs[0], labellings, runner)
                for row, score in zip(own_rows, scores, strict=True):
                    row[metric.name] = score
    return rows


def table_of(rows: list[Row], metrics: Sequence[Spec]) -> pd.DataFrame:
    """Return the rows with the columns of `runs.csv`."""
    measures = list(dict.fromkeys([*(metric.name for metric in metrics), "n_iter", "seconds"]))
    notes = sorted({name for row in rows for name in row} - {*FIRST, *measures, *LAST})
    table = pd.DataFrame(rows, columns=[*FIRST, *measures, *notes, *LAST])
    return table.astype({name: float for name in [*measures, *notes] if name not in _TEXTS})


def _row(names: Row, run: Run, outcome: Outcome) -> Row:
    return {
        **{name: value for name, value in outcome.notes.items() if name not in MARKS},
        **names,
        "seed": run.seed,
        "status": "failed" if outcome.labels is None else "ok",
        "n_iter": outcome.n_iter,
        "seconds": outcome.seconds,
        "error": outcome.error,
        "data_digest": run.data_digest,
        "key": run.key,
    }


def _scores(
    metric: Spec, dataset: str, run: Run, labellings: Sequence[np.ndarray], runner: Runner
) -> list[float | None]:
    """Score labellings of the data set of `run`, computing only what the store lacks."""
    files = named_files(metric.settings)
    method = method_digest(metric.settings), inputs_of(metric)
    keys = [digest(run.data_digest, method, labels) for labels in labellings]
    scores = {key: None if runner.force else runner.store.load_score(key) for key in keys}
    lacking = {
        key: labels for key, labels in zip(keys, labellings, strict=True) if scores[key] is None
    }
    if lacking:
        computed = _computed(metric, dataset, run, list(lacking.values()))
        scores |= zip(lacking, computed, strict=True)
        if named_files(metric.settings) == files:
            for key, score in zip(lacking, computed, strict=True):
                runner.store.save_score(key, score)
    return [scores[key] for key in keys]


def _computed(metric: Spec, dataset: str, run: Run, labellings: list[np.ndarray]) -> list[float]:
    loaded = data.load(run.dataset)
    if loaded.digest != run.data_digest:
        raise UsageError(f"{run.dataset['_target_']} gives other data on each call. Seed it.")
    scored = slice(None) if loaded.raw.scored is None else loaded.raw.scored
    y = None if loaded.raw.y is None else loaded.raw.y[scored]
    with kept_out_of_errors(metric.shown), blaming(f"the metric {metric.name} failed on {dataset}"):
        return apply(metric, loaded.X[scored], y, [labels[scored] for labels in labellings])
