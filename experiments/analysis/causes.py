"""Give each cell that differs from the paper its cause, or say that it has none."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments.analysis import bounds
from experiments.analysis.summary import CELL, COLUMNS, cells
from experiments.analysis.sweep import DECIMALS, Sweep
from experiments.analysis.trials import Trial, judge

IMPOSSIBLE, UNEXPLAINED = "impossible", "unexplained"
RECONSTRUCTED = "reconstructed"
TITLES = {
    IMPOSSIBLE: "No runs can have the published figure",
    UNEXPLAINED: "No trial accounts for it",
    "all": "All that differ",
}
ROW = CELL[:2]


class Audit(NamedTuple):
    """What the audit finds."""

    table: pd.DataFrame  # Table 1, with its causes.
    causes: pd.DataFrame  # Its cells that differ.
    counts: pd.DataFrame  # A row for each cause.
    trials: pd.DataFrame  # A row for each trial.
    cells: pd.DataFrame  # A row for each cell of each trial.
    impossible: pd.DataFrame


def settings_as_trials(reconstructed: Sweep) -> dict[str, Trial]:
    """Return a trial for each setting of the protocol: its rows in the place of the fair ones."""
    seeds = reconstructed.rows.seed.unique().tolist()
    return {
        f"{RECONSTRUCTED}/{key}": Trial(
            setting["title"], {row: [row] for row in rows}, seeds, protocol=RECONSTRUCTED
        )
        for key, setting in reconstructed.protocols[RECONSTRUCTED]["settings"].items()
        if (
            rows := [*product(reconstructed.datasets, {*setting["algos"]} & {*reconstructed.algos})]
        )
    }


def is_setting(trial: str) -> bool:
    return trial.startswith(f"{RECONSTRUCTED}/")


def audit_table(tables: dict[str, Sweep], tried: Sweep, trials: dict[str, Trial]) -> Audit:
    """Judge the trials on the runs of each protocol's Table 1, and on their own."""
    runs = pd.concat([sweep.rows for sweep in (*tables.values(), tried)], ignore_index=True)
    measured = {protocol: cells(sweep) for protocol, sweep in tables.items()}
    table, ours = measured["fair"], tables["fair"]
    judged = {
        name: judge(
            trial,
            runs[runs.protocol == trial.protocol],
            table if is_setting(name) else measured[trial.protocol],
        )
        for name, trial in trials.items()
    }
    moves = pd.concat({name: x[0] for name, x in judged.items()}, names=["trial"]).reset_index(0)
    totals = pd.DataFrame([{"trial": name} | x[1] for name, x in judged.items()])
    impossible = impossible_cells(table, ours.class_sizes)
    table = with_causes(table, attribute(moves, totals, impossible))
    causes = table.loc[table.cause != "", [*CELL, "verdict", "cause"]]
    titles = TITLES | {name: trial.title for name, trial in trials.items()}
    sizes = causes.cause.value_counts().to_dict() | {"all": len(causes)}
    counts = pd.DataFrame(
        [(x, n, titles[x]) for x, n in sizes.items()], columns=["cause", "cells", "title"]
    )
    totals["explains"] = [sizes.get(name, 0) for name in trials]
    totals["against"] = ["fair" if is_setting(name) else x.protocol for name, x in trials.items()]
    totals["title"] = totals.trial.map(titles)
    totals["evidence"] = [trial.evidence for trial in trials.values()]
    return Audit(*(x.round(DECIMALS) for x in (table, causes, counts, totals, moves, impossible)))


def impossible_cells(table: pd.DataFrame, class_sizes: dict[str, list[int]]) -> pd.DataFrame:
    """Return the published figures that cannot be. Only DBSCAN is not told how many clusters."""
    found = [
        row[row.metric.isin(bounds.impossible(figures, class_sizes[dataset], algo != "dbscan"))]
        for (dataset, algo), row in table.groupby(ROW, sort=False)
        if (figures := dict(zip(row.metric, row.paper, strict=True))).keys() >= {*bounds.METRICS}
    ]
    return pd.concat([table[:0], *found])[[*CELL, "paper"]]


def attribute(tried: pd.DataFrame, totals: pd.DataFrame, impossible: pd.DataFrame) -> pd.DataFrame:
    """Return the cells that have a cause.

    First come the cells that match under the reconstructed protocol. Any other trial explains a
    cell if it holds as a whole, brings the cell to a match, and accounts for its row: it misses at
    most one possible figure in four, and gains more there than it breaks. Of several, that with
    the fewest misses in the row is taken, and then the least likely by chance.
    """
    reconstructed = tried[tried.trial.map(is_setting) & tried.gained]
    tried = tried.merge(totals.loc[totals.holds, ["trial", "p"]])
    possible = ~tried.set_index(CELL).index.isin(impossible.set_index(CELL).index)
    tried = tried.assign(missed=~tried.matches & possible, cells=1)
    row = tried.groupby(["trial", *ROW])[["missed", "cells", "gained", "broken"]].transform("sum")
    fits = tried.gained & (4 * row.missed <= row.cells) & (row.gained > row.broken)
    ranked = tried.assign(misses=row.missed)[fits].sort_values(["misses", "p"], kind="stable")
    causes = pd.concat([reconstructed, impossible.assign(trial=IMPOSSIBLE), ranked])
    return causes.rename(columns={"trial": "cause"})[[*CELL, "cause"]].drop_duplicates(CELL)


def known_causes(path: Path) -> pd.DataFrame:
    """Read the causes of the last audit, here or in the checkout. With no audit there are none."""
    for place in (path, Path(__file__).parents[2] / path):
        if place.exists():
            return pd.read_csv(place)[[*CELL, "cause"]]
    return pd.DataFrame(columns=[*CELL, "cause"])


def with_causes(table: pd.DataFrame, causes: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of `table1.csv`. Only a cell that differs has a cause."""
    table = table[COLUMNS].merge(causes, how="left", on=CELL)
    differs = ~table.verdict.isin(["", "matches"])
    return table.assign(cause=table.cause.fillna(UNEXPLAINED).where(differs, ""))
