"""`reuse=FOLDER`: take the rows of recorded runs, in place of making those runs."""

import functools
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments import output
from experiments.analysis.naming import change_of_settings, listed
from experiments.analysis.sweep import REUSED_FROM, Sweep, load_tables
from experiments.errors import UsageError
from experiments.planning.configs import CONF, is_shipped
from experiments.planning.metrics import MARKS, is_the_time
from experiments.planning.plan import Column, Plan, Run
from experiments.planning.specs import Spec
from experiments.planning.targets import is_the_users, takes_a_seed
from experiments.running import environment
from experiments.running.scoring import Row


class Record(NamedTuple):
    """One recorded run."""

    folder: str
    sweep: Sweep
    row: Row


class Reuse:
    """The runs that some folders record. Where several agree with a run, the first is taken."""

    def __init__(self, folders: Sequence[str], force: bool) -> None:
        self.folders = folders
        self.used: set[str] = set()
        self._by_algo: dict[str, list[Record]] = defaultdict(list)
        if force:  # Every run is made anew.
            return
        for folder in folders:
            for sweep in _sweeps_in(folder):
                for row in sweep.rows.to_dict("records"):
                    self._by_algo[row["algo"]].append(Record(folder, sweep, row))

    def records_for(self, plan: Plan, column: Column) -> list[Record | None]:
        """Return a record for each run of a loaded column, or None if the run is to be made."""
        algos = {algo.name: algo for algo in column.algos}
        taken: list[Record | None] = []
        refused: dict[str, list[str]] = defaultdict(list)  # Reasons, and their algorithms.
        for run, names in zip(column.runs, column.names, strict=True):
            wanted = _Wanted(plan, algos[names["algo"]], run, names)
            nearest, objections = wanted.nearest(self._by_algo[names["algo"]])
            if nearest is None:
                taken.append(None)
            elif objections:
                refused[f"{nearest.folder} {objections[0]}"].append(names["algo"])
                taken.append(None)
            else:
                self.used.add(nearest.folder)
                taken.append(wanted.as_planned(nearest))
        for reason, own in refused.items():
            runs = f"{listed(own)} on {column.dataset.name}"
            print(f"Runs of {runs} are made again, because {reason}.", file=sys.stderr)
        return taken


def _sweeps_in(folder: str) -> Iterator[Sweep]:
    given = Path(folder).expanduser()
    if not given.exists() and given.parts[:1] == ("results",):  # Ours, from outside the clone.
        given = CONF.parent / given
    runs = given if given.is_file() else given / "runs.csv"
    if not runs.is_file():
        raise UsageError(f"there is no {runs} to reuse.")
    _, is_intact = output.recorded(runs.parent)
    if not is_intact.get(runs.name, True):
        print(f"{runs} was edited since it was written, and is reused as it is.", file=sys.stderr)
    for sweep in load_tables(runs).values():
        yield sweep
        if sweep.search:
            yield sweep.search


@dataclass
class _Wanted:
    """A run of today's plan."""

    plan: Plan
    algo: Spec
    run: Run
    names: Row

    def nearest(self, records: list[Record]) -> tuple[Record | None, list[str]]:
        """Return the record of this cell with the fewest objections, and those objections."""
        judged = [(one, self._objections(one)) for one in records if self._is_of_this_cell(one)]
        return min(judged, key=lambda pair: len(pair[1]), default=(None, []))

    def _is_of_this_cell(self, record: Record) -> bool:
        """The same data may go by another name, as a file does that has moved."""
        has_these_data = record.row.get("data_digest") == self.run.data_digest
        return has_these_data or record.row["dataset"] == self.names["dataset"]

    def _objections(self, record: Record) -> list[str]:
        """Return each way in which a record differs, worded to follow the name of its folder."""
        row, run = record.row, self.run
        found = []
        if row["protocol"] != self.plan.protocol:
            found.append(f"has them under the {row['protocol']} protocol")
        if not isinstance(row.get("data_digest"), str):
            found.append("has no digest of its data")
        elif row["data_digest"] != run.data_digest:
            found.append("has other data")
        if change := change_of_settings(row.get("settings"), self.names["settings"]):
            was, now = change
            found.append(f"has {was} where they now have {now}")
        if row["seed"] != run.seed and self._takes_a_seed:
            found.append("lacks their seeds")
        if row["key"] != run.key and not self._is_known_by_its_settings:
            found.append("has them from other code, files or packages")
        if row["status"] != "ok":
            found.append("has them as failed")
        return found + list(self._objections_to_scores(record.sweep))

    def _objections_to_scores(self, sweep: Sweep) -> Iterator[str]:
        """A folder holds no labels, so a score that it lacks cannot be added."""
        for metric in self.plan.metrics:
            if is_the_time(metric):
                if sweep.environments != [environment.describe()]:
                    yield "has its times from another machine or other packages"
            elif metric.name not in sweep.metrics:
                yield f"lacks the metric {metric.name}"
            elif sweep.metric_keys.get(metric.name) != self.plan.metric_keys.get(metric.name):
                yield f"has another version of the metric {metric.name}"

    @functools.cached_property
    def _takes_a_seed(self) -> bool:
        return takes_a_seed(self.algo.settings)

    @functools.cached_property
    def _is_known_by_its_settings(self) -> bool:
        """A check holds our own algorithms to their scores. A user's may have been edited since."""
        is_ours = is_shipped("algo", self.algo.about["name"]) and not is_the_users(self.run.algo)
        has_hidden_inputs = self.run.files or self.run.secrets
        return is_ours and is_shipped("protocol", self.plan.protocol) and not has_hidden_inputs

    def as_planned(self, record: Record) -> Record:
        """Give a record today's names, and only today's metrics."""
        sweep = record.sweep
        others = sweep.metrics.keys() - self.plan.metric_labels.keys() - {"seconds"}
        left_out = {*others, *sweep.swept, *MARKS, "protocol"}
        row = {name: x for name, x in record.row.items() if name not in left_out and pd.notna(x)}
        row |= self.names | {"seed": self.run.seed, REUSED_FROM: record.folder}
        return record._replace(row=row)
