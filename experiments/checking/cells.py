"""A cell, which holds one algorithm's runs on one data set: as planned today, and as recorded."""

from dataclasses import dataclass, field

import pandas as pd

from experiments.analysis.naming import Slot, with_places
from experiments.analysis.sweep import Sweep
from experiments.planning.plan import OF_NETWORK, Column, Plan, Version
from experiments.planning.specs import Spec


@dataclass(eq=False)
class Record:
    """The recorded rows of one protocol, or of its tuning."""

    title: str
    sweep: Sweep


@dataclass(eq=False)
class Cell:
    """A cell of which some runs are to be measured."""

    record: Record
    plan: Plan  # With only the metrics that are checked.
    column: Column
    algo: Spec
    versions: dict[Slot, Version]  # The data of each run that may be measured.
    all_runs: pd.DataFrame  # The recorded ones, on every network, as `by_run` gives them.
    seeds: list[int]  # Those that are to be measured.
    depends_on_data: bool  # It is unrecorded, and only its data can tell if it would have runs.
    compared: list[Slot] = field(default_factory=list)  # Empty until it has a verdict.

    @property
    def dataset(self) -> Spec:
        return self.column.dataset

    @property
    def runs(self) -> pd.DataFrame:
        """The recorded runs on the networks that are measured, with every seed."""
        return self.all_runs[self.all_runs.index.isin(self.versions)]

    @property
    def asked(self) -> list[Slot]:
        return [(network, seed) for network, seed in self.versions if seed in self.seeds]

    @property
    def scores(self) -> list[str]:
        """The columns to compare. Times belong to one machine, so there the iterations count."""
        names = [metric.name for metric in self.plan.metrics]
        return [name for name in names if name in self.record.sweep.metrics] or ["n_iter"]

    def add_seeds(self) -> None:
        """Ask for twice as many seeds again."""
        others = [seed for seed in seeds_in(self.versions) if seed not in self.seeds]
        self.seeds = self.seeds + others[: 2 * len(self.seeds)]


def seeds_in(slots: dict[Slot, Version]) -> list[int]:
    return list(dict.fromkeys(seed for _, seed in slots))


def by_run(rows: pd.DataFrame) -> pd.DataFrame:
    """Index a cell's rows by their slots."""
    return with_places(rows).drop_duplicates(["place", "seed"]).set_index(["place", "seed"])


def facts_of_networks(sweep: Sweep, dataset: str) -> pd.DataFrame:
    """Return a row for each network of a data set, in order, with facts such as its accuracy."""
    networks: dict[str, dict[str, float]] = {}
    for note, value in sweep.data_notes.get(dataset, {}).items():
        fact, _, network = note.partition(OF_NETWORK)
        networks.setdefault(network, {})[fact] = value
    return pd.DataFrame(list(networks.values()))
