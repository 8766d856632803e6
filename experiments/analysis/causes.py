"""Give each cell that differs from the paper its cause, or say that it has none."""

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

import pandas as pd

from experiments.analysis import bounds
from experiments.analysis.hypotheses import Hypothesis, judge
from experiments.analysis.summary import CELL, COLUMNS, cells
from experiments.analysis.sweep import DECIMALS, Sweep

IMPOSSIBLE = "impossible"
UNEXPLAINED = "unexplained"
TITLES = {
    IMPOSSIBLE: "No runs can have the published score",
    UNEXPLAINED: "No hypothesis accounts for it",
    "all": "All that differ",
}
ROW = ["dataset", "algo"]


class Audit(NamedTuple):
    """What the audit finds. The column `trial` holds the name of a hypothesis."""

    table: pd.DataFrame  # Table 1, with its causes.
    causes: pd.DataFrame  # Its cells that differ.
    counts: pd.DataFrame  # A row for each cause.
    totals: pd.DataFrame  # A row for each hypothesis.
    cells: pd.DataFrame  # A row for each cell of each hypothesis.
    impossible: pd.DataFrame


def settings_as_hypotheses(fitted: Sweep) -> dict[str, Hypothesis]:
    """Return a hypothesis for each setting of a fitted protocol that its table uses."""
    seeds = fitted.rows.seed.unique().tolist()
    hypotheses = {}
    for key, setting in fitted.protocols[fitted.protocol].get("settings", {}).items():
        algos = [algo for algo in setting["algos"] if algo in fitted.algos]
        rows = {row: [row] for row in product(fitted.datasets, algos)}
        if rows:
            hypotheses[f"{fitted.protocol}/{key}"] = Hypothesis(
                setting["title"] or key, rows, seeds, fitted.protocol, is_setting=True
            )
    return hypotheses


def audit_table(
    audited: Sweep, tables: dict[str, Sweep], tried: Sweep, hypotheses: dict[str, Hypothesis]
) -> Audit:
    """Judge the hypotheses on the runs of each protocol's Table 1, and on those `tried` anew."""
    runs = pd.concat([sweep.rows for sweep in (*tables.values(), tried)], ignore_index=True)
    measured = {protocol: cells(sweep) for protocol, sweep in tables.items()}
    against = {
        name: audited.protocol if hypothesis.is_setting else hypothesis.protocol
        for name, hypothesis in hypotheses.items()
    }
    cells_of = {}
    rows_of_totals = []
    for name, hypothesis in hypotheses.items():
        own_runs = runs[runs.protocol == hypothesis.protocol]
        own_table = measured[against[name]]
        cells_of[name], own_totals = judge(hypothesis, own_runs, own_table, audited.paper)
        rows_of_totals.append({"trial": name} | own_totals)
    judged = pd.concat(cells_of, names=["trial"]).reset_index(0)
    totals = pd.DataFrame(rows_of_totals)

    table = measured[audited.protocol]
    impossible = impossible_cells(table, audited.class_sizes)
    settings = [name for name, hypothesis in hypotheses.items() if hypothesis.is_setting]
    table = with_causes(table, attribute(judged, totals, impossible, settings))
    causes = table.loc[table.cause != "", [*CELL, "verdict", "cause"]]

    titles = TITLES | {name: hypothesis.title for name, hypothesis in hypotheses.items()}
    n_cells = causes.cause.value_counts().to_dict() | {"all": len(causes)}
    counts = pd.DataFrame(
        [(cause, count, titles[cause]) for cause, count in n_cells.items()],
        columns=["cause", "cells", "title"],
    )
    totals["explains"] = [n_cells.get(name, 0) for name in hypotheses]
    totals["against"] = totals.trial.map(against)
    totals["title"] = totals.trial.map(titles)
    totals["evidence"] = [hypothesis.evidence for hypothesis in hypotheses.values()]
    frames = table, causes, counts, totals, judged, impossible
    return Audit(*(frame.round(DECIMALS) for frame in frames))


def impossible_cells(table: pd.DataFrame, class_sizes: dict[str, list[int]]) -> pd.DataFrame:
    """Return the published scores that cannot be true."""
    found = [table[:0]]
    for (dataset, algo), row in table.dropna(subset="paper").groupby(ROW, sort=False):
        published = dict(zip(row.metric, row.paper, strict=True))
        if published.keys() >= set(bounds.METRICS):
            k_is_given = algo != "dbscan"
            metrics = bounds.impossible(published, class_sizes[dataset], k_is_given)
            found.append(row[row.metric.isin(metrics)])
    return pd.concat(found)[[*CELL, "paper"]]


def attribute(
    judged: pd.DataFrame,
    totals: pd.DataFrame,
    impossible: pd.DataFrame,
    settings: Collection[str] = (),
) -> pd.DataFrame:
    """Return the cells that have a cause.

    First come the cells that match with one of the `settings` of a fitted protocol. Any other
    hypothesis explains a cell if it holds as a whole, brings the cell to a match, and accounts for
    its row: it misses at most one possible score in four, and gains more there than it breaks. Of
    several, that with the fewest misses in the row is taken, and then the least likely by chance.
    """
    by_setting = judged[judged.trial.isin(settings) & judged.gained]

    held = judged.merge(totals.loc[totals.holds, ["trial", "p"]])
    possible = ~held.set_index(CELL).index.isin(impossible.set_index(CELL).index)
    held = held.assign(missed=~held.matches & possible, cells=1)
    row = held.groupby(["trial", *ROW])[["missed", "cells", "gained", "broken"]].transform("sum")
    fits = held.gained & (4 * row.missed <= row.cells) & (row.gained > row.broken)
    ranked = held.assign(misses=row.missed)[fits].sort_values(["misses", "p"], kind="stable")

    causes = pd.concat([by_setting, impossible.assign(trial=IMPOSSIBLE), ranked])
    return causes.rename(columns={"trial": "cause"})[[*CELL, "cause"]].drop_duplicates(CELL)


def with_causes(table: pd.DataFrame, causes: pd.DataFrame) -> pd.DataFrame:
    """Return Table 1 with a column of causes. Only a cell that differs has a cause."""
    table = table[COLUMNS].merge(causes, how="left", on=CELL)
    differs = ~table.verdict.isin(["", "matches"])
    return table.assign(cause=table.cause.fillna(UNEXPLAINED).where(differs, ""))
