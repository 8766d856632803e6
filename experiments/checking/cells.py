"""The recorded cells of a sweep. A cell holds the runs of one algorithm on one data set."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from experiments.analysis.sweep import Sweep, entry_of
from experiments.checking.selection import Selection, is_among
from experiments.planning.catalogue import About
from experiments.planning.plan import OF_NETWORK


@dataclass(eq=False)
class Recorded:
    """The rows of one protocol, and the metrics that are to be checked."""

    title: str
    sweep: Sweep
    metrics: list[str]


@dataclass(eq=False)
class Cell:
    table: Recorded
    dataset: str
    algo: str
    all_runs: pd.DataFrame  # On every network, as `by_run` gives them.
    n_networks: int  # This many, and these seeds, are to be measured.
    seeds: list[int]

    @property
    def runs(self) -> pd.DataFrame:
        """The runs on the networks that are measured, with every seed."""
        return self.all_runs[self.all_runs.index.get_level_values("place") < self.n_networks]

    @property
    def entry(self) -> str:
        """What was run. A tuned algorithm is measured again with the settings that were chosen."""
        return entry_of(self.algo, self.all_runs.iloc[0].get("chosen"))

    @property
    def scores(self) -> list[str]:
        """The columns to compare. Times belong to one machine, so there the iterations count."""
        return [name for name in self.table.metrics if name in self.all_runs] or ["n_iter"]

    def add_seeds(self) -> None:
        """Ask for twice as many seeds again."""
        others = [seed for seed in _seeds(self.runs) if seed not in self.seeds]
        self.seeds = self.seeds + others[: 2 * len(self.seeds)]


def cells_of(title: str, sweep: Sweep, about: About, selection: Selection) -> Iterator[Cell]:
    """Yield the cells that are asked for. A run that failed has no score, and is left out."""
    metrics = [name for name in sweep.metrics if is_among(name, selection.metrics)]
    if selection.metrics and not metrics:
        return
    table = Recorded(title, sweep, [metric for metric in metrics if metric != "seconds"])
    for (dataset, algo), rows in selection.rows_of(sweep, about).groupby(
        ["dataset", "algo"], sort=False
    ):
        runs = by_run(rows)
        n_networks = len(runs.index.unique("place")[: selection.networks])
        cell = Cell(table, dataset, algo, runs[runs.status == "ok"], n_networks, seeds=[])
        cell.seeds = selection.seeds_among(_seeds(cell.runs))
        if cell.seeds:
            yield cell


def by_run(rows: pd.DataFrame) -> pd.DataFrame:
    """Index a cell's rows by the place of their network, from 0, and by their seed."""
    networks = rows.reindex(columns=["network"]).network
    places = (networks - networks.min()).fillna(0).astype(int)
    return rows.assign(place=places).drop_duplicates(["place", "seed"]).set_index(["place", "seed"])


def facts_of_networks(sweep: Sweep, dataset: str) -> pd.DataFrame:
    """Return a row for each network of a data set, in order, with facts such as its accuracy."""
    networks: dict[str, dict[str, float]] = {}
    for note, value in sweep.data_notes.get(dataset, {}).items():
        fact, _, network = note.partition(OF_NETWORK)
        networks.setdefault(network, {})[fact] = value
    return pd.DataFrame(list(networks.values()))


def _seeds(runs: pd.DataFrame) -> list[int]:
    return [int(seed) for seed in runs.index.unique("seed")]
