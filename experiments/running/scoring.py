"""Turn outcomes into scored rows. A new metric needs no new run."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from datasets.progress import progress_bar
from experiments.errors import UsageError, blaming
from experiments.planning import data
from experiments.planning.fingerprint import code_digest, digest
from experiments.planning.metrics import apply, inputs_of
from experiments.planning.plan import Plan, Planned, Run
from experiments.planning.specs import Spec
from experiments.running.runs import Outcome
from experiments.running.store import Store

FIRST = ["dataset", "algo", "seed", "status"]
LAST = ["error", "settings", "key"]
MARKS = ["network", "tuned"]
NOTES = ["clusters", "largest_share", "at_max_iter", "mle_seconds", "worker_peak_gb"]
RESERVED = [*FIRST, "n_iter", "seconds", *MARKS, *NOTES, *LAST, "protocol"]


def scored_rows(
    plan: Plan, outcomes: dict[str, Outcome], metrics: Sequence[Spec], store: Store, force: bool
) -> pd.DataFrame:
    """Return a row for each run. With `force`, no score is taken from the store."""
    rows = []
    groups = [list(group) for _, group in groupby(plan.rows, lambda row: row.run.data_digest)]
    with progress_bar() as bar:
        for group in bar.track(groups, description="Scoring"):
            new = [_row(planned, outcomes[planned.run.key]) for planned in group]
            done = [
                (row, suffix, labels)
                for row, planned in zip(new, group, strict=True)
                for suffix, run in (("", planned.run), ("_untuned", planned.untuned))
                if run and (labels := outcomes[run.key].labels) is not None
            ]
            for metric in metrics:
                scores = _scores(metric, group[0].run, [one[2] for one in done], store, force)
                for (row, suffix, _), score in zip(done, scores, strict=True):
                    row[metric.name + suffix] = score
            rows += new
    first = [*FIRST, *(metric.name for metric in metrics), "n_iter", "seconds"]
    notes = sorted({name for row in rows for name in row} - {*first, *LAST})
    table = pd.DataFrame(rows, columns=[*first, *notes, *LAST])
    return table.astype(dict.fromkeys([*first[len(FIRST) :], *notes], float))


def _row(planned: Planned, outcome: Outcome) -> dict[str, Any]:
    dataset, algo, run, marks, _ = planned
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
        "key": run.key,
    }


def _scores(
    metric: Spec, run: Run, labellings: list[np.ndarray], store: Store, force: bool
) -> list[float | None]:
    """Score labellings of the data set of `run`, computing only what the store lacks."""
    what = metric.settings, inputs_of(metric), code_digest(metric.settings)
    keys = [digest(run.data_digest, what, labels) for labels in labellings]
    scores = {key: None if force else store.load_score(key) for key in keys}
    if lacking := {key: x for key, x in zip(keys, labellings, strict=True) if scores[key] is None}:
        loaded = data.load(run.dataset)
        if loaded.digest != run.data_digest:
            raise UsageError(f"{run.dataset['_target_']} gives other data on each call. Seed it.")
        some = slice(None) if loaded.raw.scored is None else loaded.raw.scored
        y = None if loaded.raw.y is None else loaded.raw.y[some]
        with blaming(f"the metric {metric.name} failed"):
            values = apply(metric, loaded.X[some], y, [labels[some] for labels in lacking.values()])
        for key, value in zip(lacking, values, strict=True):
            store.save_score(key, value)
            scores[key] = value
    return [scores[key] for key in keys]
