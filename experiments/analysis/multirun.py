"""What varies between the jobs of a multirun: the numbers that it sweeps, and scores along them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from experiments.analysis import summary
from experiments.analysis.choices import with_tuned_labels
from experiments.analysis.sweep import Sweep, merged

# These change no method or data.
NO_SETTINGS = {"seeds", "tune_seeds", "networks", "executor", "output", "store", "text_width"}
RUN = ["protocol", "dataset", "algo"]


def swept_numbers(jobs: Sequence[Sweep]) -> dict[str, str]:
    """Return the overrides that take several numbers, each with the name of its column."""
    given = pd.DataFrame([job.overrides for job in jobs])
    keys = [
        key
        for key, values in given.items()
        if key.partition(".")[0] not in NO_SETTINGS
        and pd.to_numeric(values, errors="coerce").nunique() > 1
    ]
    short_names = [key.rpartition(".")[2] for key in keys]
    taken = {column for job in jobs for column in job.rows}
    columns = {}
    for key, short_name in zip(keys, short_names, strict=True):
        is_free = short_names.count(short_name) == 1 and short_name not in taken
        columns[key] = short_name if is_free else key
    return columns


def gathered(jobs: Sequence[Sweep]) -> Sweep:
    """Join the jobs, with a column for each swept number. It is empty where it had no effect."""
    whole = merged(list(jobs))
    swept = swept_numbers(jobs)
    rows = whole.rows
    for key, column in reversed(swept.items()):
        marked = pd.concat([job.rows[RUN].assign(value=_value(job, key)) for job in jobs])
        values = marked.groupby(RUN).value
        own = values.first().where(values.nunique() == 1)
        rows.insert(2, column, own.reindex(pd.MultiIndex.from_frame(rows[RUN])).to_numpy())
    first = jobs[0]
    return replace(whole, name=first.name, title=first.title, swept=list(swept.values()))


def curve(jobs: Sequence[Sweep], key: str) -> pd.DataFrame:
    """Return the means along one swept number, for each data set, algorithm and metric."""
    points = pd.concat(_points(jobs, key), ignore_index=True).dropna(subset="value")
    lines = points.groupby("line")
    for column in ("dataset", "algo"):
        points[column] = lines[column].transform(_shared_label)
    if points.protocol.nunique() > 1:
        points["algo"] += ", " + points.protocol
    points = points.drop_duplicates(["dataset", "algo", "value", "metric"])
    points = points.sort_values("value", kind="stable")
    return points[["dataset", "algo", "value", "metric", "mean", "sd", "seeds"]]


def _points(jobs: Sequence[Sweep], key: str) -> Iterator[pd.DataFrame]:
    """Yield each job's cells. Those of one `line` differ only in the swept number."""
    for job in jobs:
        others = str({name: value for name, value in job.overrides.items() if name != key})
        cells = summary.cells(job)
        places = cells.groupby(["dataset", "algo"], sort=False).ngroup()
        yield cells.assign(
            line=others + places.astype(str),
            value=_value(job, key),
            protocol=job.protocol,
            dataset=cells.dataset.map(job.datasets),
            algo=cells.algo.map(with_tuned_labels(job).algos),
        )


def _value(job: Sweep, key: str) -> float:
    return float(pd.to_numeric(job.overrides.get(key, ""), errors="coerce"))


def _shared_label(labels: pd.Series) -> str:
    """Return what labels such as "Mine (alpha=0.1, ties=first)" have in common."""
    if labels.nunique() == 1:
        return str(labels.iloc[0])
    name = min(labels.str.replace(r" \([^()]*=.*\)$", "", regex=True), key=len)
    # What follows the name is in brackets, after a space.
    settings = [label.removeprefix(name)[2:-1].split(", ") for label in labels]
    shared = [one for one in settings[0] if one and all(one in others for others in settings)]
    return f"{name} ({', '.join(shared)})" if shared else name
