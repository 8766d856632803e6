"""Turn outcomes into scored rows. A new metric needs no new run."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from experiments.errors import UsageError, blaming
from experiments.planning import data
from experiments.planning.fingerprint import code_digest, digest
from experiments.planning.metrics import apply, inputs_of, is_the_time
from experiments.planning.plan import Planned, Run
from experiments.planning.specs import Spec
from experiments.running.runs import Outcome
from experiments.running.store import Store

FIRST = ["dataset", "algo", "seed", "status"]
LAST = ["error", "settings", "data_digest", "key"]
MARKS = ["network", "tuned", "chosen"]
NOTES = ["clusters", "largest_share", "at_max_iter", "mle_seconds", "worker_peak_gb"]
RESERVED = [*FIRST, "n_iter", "seconds", *MARKS, *NOTES, *LAST, "protocol"]

Row = dict[str, Any]


def scored_rows(
    planned: list[Planned],
    outcomes: dict[str, Outcome],
    metrics: Sequence[Spec],
    store: Store,
    force: bool,
) -> list[Row]:
    """Return a row for each run. With `force`, no score is taken from the store."""
    rows = []
    for _, group in groupby(planned, lambda row: row.run.data_digest):
        rows += _rows_on_one_set(list(group), outcomes, metrics, store, force)
    return rows


def table_of(rows: list[Row], metrics: Sequence[Spec]) -> pd.DataFrame:
    """Return the rows with the columns of `runs.csv`."""
    measures = list(dict.fromkeys([*(metric.name for metric in metrics), "n_iter", "seconds"]))
    notes = sorted({name for row in rows for name in row} - {*FIRST, *measures, *LAST})
    table = pd.DataFrame(rows, columns=[*FIRST, *measures, *notes, *LAST])
    return table.astype({name: float for name in [*measures, *notes] if name != "chosen"})


def _rows_on_one_set(
    group: list[Planned],
    outcomes: dict[str, Outcome],
    metrics: Sequence[Spec],
    store: Store,
    force: bool,
) -> list[Row]:
    """Score all labellings of one data set together, since a metric may share work among them."""
    rows = [_row(planned, outcomes[planned.run.key]) for planned in group]
    ended = [outcomes[planned.run.key].labels for planned in group]
    scored = [row for row in rows if row["status"] == "ok"]
    labellings = [labels for labels in ended if labels is not None]
    for metric in metrics:
        if not is_the_time(metric):
            scores = _scores(metric, group[0].run, labellings, store, force)
            for row, score in zip(scored, scores, strict=True):
                row[metric.name] = score
    return rows


def _row(planned: Planned, outcome: Outcome) -> Row:
    dataset, algo, run, marks = planned
    settings = [f"{name}={value}" for name, value in run.algo.items() if name != "_target_"]
    return {
        **{name: value for name, value in outcome.notes.items() if name not in MARKS},
        **marks,
        "dataset": dataset,
        "algo": algo,
        "seed": run.seed,
        "status": "failed" if outcome.labels is None else "ok",
        "n_iter": outcome.n_iter,
        "seconds": outcome.seconds,
        "error": outcome.error,
        "settings": " ".join(settings),
        "data_digest": run.data_digest,
        "key": run.key,
    }


def _scores(
    metric: Spec, run: Run, labellings: list[np.ndarray], store: Store, force: bool
) -> list[float | None]:
    """Score labellings of the data set of `run`, computing only what the store lacks."""
    method = metric.settings, inputs_of(metric), code_digest(metric.settings)
    keys = [digest(run.data_digest, method, labels) for labels in labellings]
    scores = {key: None if force else store.load_score(key) for key in keys}
    lacking = {
        key: labels for key, labels in zip(keys, labellings, strict=True) if scores[key] is None
    }
    if lacking:
        computed = _computed(metric, run, list(lacking.values()))
        for key, score in zip(lacking, computed, strict=True):
            store.save_score(key, score)
            scores[key] = score
    return [scores[key] for key in keys]


def _computed(metric: Spec, run: Run, labellings: list[np.ndarray]) -> list[float]:
    loaded = data.load(run.dataset)
    if loaded.digest != run.data_digest:
        raise UsageError(f"{run.dataset['_target_']} gives other data on each call. Seed it.")
    scored = slice(None) if loaded.raw.scored is None else loaded.raw.scored
    y = None if loaded.raw.y is None else loaded.raw.y[scored]
    with blaming(f"the metric {metric.name} failed"):
        return apply(metric, loaded.X[scored], y, [labels[scored] for labels in labellings])
