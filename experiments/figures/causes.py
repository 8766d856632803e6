"""All cells of Table 1 in one picture, by verdict and cause."""

from itertools import cycle
from string import ascii_uppercase

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from experiments.analysis.causes import IMPOSSIBLE, TITLES, UNEXPLAINED
from experiments.analysis.summary import CELL, cells
from experiments.analysis.sweep import Sweep
from experiments.figures.common import new_figure

# Paul Tol's light colours, and more of their kind. Each cause has a letter too.
COLOURS = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#44BB99", "#BBCC33", "#99DDFF", "#AAAA00"]
COLOURS += ["#C2A5CF", "#DEB887", "#A6DBA0", "#F4C27A", "#9FB6C9", "#E5C4DE"]
MATCHES, NO_CAUSE = "#F0F0F0", "#4D4D4D"
SIGNS = {"above": "▲", "below": "▼", "undefined": "–"}

Looks = dict[str, tuple[str, str]]  # A colour and a letter for each kind of cell.


def by_cause(table: pd.DataFrame, causes: pd.DataFrame, sweep: Sweep) -> Figure:
    """`table` has the columns of `table1.csv`, and `causes` the title of each cause."""
    named = [cause for cause in table.cause.value_counts().index if cause not in {"", UNEXPLAINED}]
    looks = dict(zip(named, zip(cycle(COLOURS), ascii_uppercase), strict=False))
    return _picture(table, looks, dict(zip(causes.cause, causes.title, strict=True)), sweep)


def by_verdict(sweep: Sweep, impossible: pd.DataFrame) -> Figure:
    """Draw a table that has no causes, and mark the figures that it gives to four decimals."""
    table = cells(sweep)
    cannot_be = table.set_index(CELL).index.isin(impossible.set_index(CELL).index)
    cases = [table.exact, table.verdict == "matches", cannot_be]
    table["cause"] = np.select(cases, ["exact", "", IMPOSSIBLE], UNEXPLAINED)
    titles = TITLES | {"exact": "Matches to four decimals", UNEXPLAINED: "Differs"}
    return _picture(
        table, {"exact": (COLOURS[4], "="), IMPOSSIBLE: (COLOURS[1], "X")}, titles, sweep
    )


def _picture(table: pd.DataFrame, looks: Looks, titles: dict[str, str], sweep: Sweep) -> Figure:
    counts, titles = table.cause.value_counts(), titles | {"": "Matches"}
    looks = {"": (MATCHES, ""), **looks, UNEXPLAINED: (NO_CAUSE, "")}
    figure, width = new_figure(14.0, 5.6 + 0.12 * len(looks)), len(sweep.metrics) + 0.4
    ax = figure.subplots()
    lefts = {name: place * width for place, name in enumerate(sweep.datasets)}
    for cell in table.itertuples():
        x = lefts[cell.dataset] + [*sweep.metrics].index(cell.metric)
        y, (colour, letter) = [*sweep.algos].index(cell.algo), looks[cell.cause]
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white"))
        ink = "white" if cell.cause == UNEXPLAINED else "black"
        sign = letter + SIGNS.get(cell.verdict, "")
        ax.text(x, y, sign, ha="center", va="center", fontsize=7.5, color=ink)
    ticks = [left + place for left in lefts.values() for place in range(len(sweep.metrics))]
    ax.set_xticks(ticks, [label[:3] for label in sweep.metrics.values()] * len(lefts), fontsize=6.5)
    ax.set_yticks(range(len(sweep.algos)), sweep.algos.values())
    ax.set(xlim=(-0.5, ticks[-1] + 0.5), ylim=(len(sweep.algos) - 0.5, -0.5), frame_on=False)
    ax.tick_params(length=0)
    for name, left in lefts.items():
        ax.text(left + (len(sweep.metrics) - 1) / 2, -0.7, sweep.datasets[name], ha="center")
    keys = [
        Patch(color=colour, label=f"{letter}{': ' * bool(letter)}{titles[x]} ({counts[x]})")
        for x, (colour, letter) in looks.items()
        if x in counts
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2, frameon=False)
    return figure
