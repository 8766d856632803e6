"""All cells of Table 1 in one picture, by verdict and cause."""

from itertools import cycle
from string import ascii_uppercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from experiments.analysis.causes import IMPOSSIBLE, TITLES, UNEXPLAINED
from experiments.analysis.summary import CELL, cells
from experiments.analysis.sweep import Sweep
from experiments.figures.common import PAGE, new_figure

# Paul Tol's light colours, and more of their kind. Each cause has a letter too.
COLOURS = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#44BB99", "#BBCC33", "#99DDFF", "#AAAA00"]
COLOURS += ["#C2A5CF", "#DEB887", "#A6DBA0", "#F4C27A", "#9FB6C9", "#E5C4DE", "#CCCCFF", "#D9F0A3"]
MATCHES = "#F0F0F0"
NO_CAUSE = "#4D4D4D"
SETS_ACROSS = 5
SIGNS = {"above": "▲", "below": "▼", "undefined": "–"}

Looks = dict[str, tuple[str, str]]  # A colour and a letter for each kind of cell.


def by_cause(table: pd.DataFrame, causes: pd.DataFrame, sweep: Sweep) -> Figure:
    """`table` holds the cells with their causes, and `causes` the title of each."""
    named = [cause for cause in table.cause.value_counts().index if cause not in {"", UNEXPLAINED}]
    looks = dict(zip(named, zip(cycle(COLOURS), ascii_uppercase), strict=False))
    return _picture(table, looks, dict(zip(causes.cause, causes.title, strict=True)), sweep)


def by_verdict(sweep: Sweep, impossible: pd.DataFrame) -> Figure:
    """Draw a table that has no causes, and mark the scores that it gives to four decimals."""
    table = cells(sweep)
    cannot_be = table.set_index(CELL).index.isin(impossible.set_index(CELL).index)
    cases = [table.exact, table.verdict == "matches", cannot_be]
    table["cause"] = np.select(cases, ["exact", "", IMPOSSIBLE], UNEXPLAINED)
    titles = TITLES | {"exact": "Matches to four decimals", UNEXPLAINED: "Differs"}
    looks = {"exact": (COLOURS[4], "="), IMPOSSIBLE: (COLOURS[1], "X")}
    return _picture(table, looks, titles, sweep)


def _picture(table: pd.DataFrame, looks: Looks, titles: dict[str, str], sweep: Sweep) -> Figure:
    counts = table.cause.value_counts()
    titles = titles | {"": "Matches"}
    looks = {"": (MATCHES, ""), **looks, UNEXPLAINED: (NO_CAUSE, "")}
    datasets = list(sweep.datasets)
    bands = [datasets[at : at + SETS_ACROSS] for at in range(0, len(datasets), SETS_ACROSS)]
    figure = new_figure(PAGE, 0.3 + 2.3 * len(bands) + 0.13 * len(looks))
    for ax, band in zip(figure.subplots(len(bands), squeeze=False).flat, bands, strict=True):
        _draw_band(ax, table[table.dataset.isin(band)], looks, sweep)
    keys = []
    for cause, (colour, letter) in looks.items():
        if cause in counts:
            label = f"{titles[cause]} ({counts[cause]})"
            keys.append(Patch(color=colour, label=f"{letter}: {label}" if letter else label))
    figure.legend(handles=keys, loc="outside lower center", labelspacing=0.25)
    return figure


def _draw_band(ax: Axes, table: pd.DataFrame, looks: Looks, sweep: Sweep) -> None:
    """Draw the cells of a few data sets, side by side."""
    metrics = list(sweep.metrics)
    algos = list(sweep.algos)
    lefts = {
        name: place * (len(metrics) + 0.4) for place, name in enumerate(table.dataset.unique())
    }
    for cell in table.itertuples():
        x = lefts[cell.dataset] + metrics.index(cell.metric)
        y = algos.index(cell.algo)
        colour, letter = looks[cell.cause]
        ax.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white"))
        ink = "white" if cell.cause == UNEXPLAINED else "black"
        text = letter + SIGNS.get(cell.verdict, "")
        ax.text(x, y, text, ha="center", va="center", size=7, color=ink)
    ticks = [left + place for left in lefts.values() for place in range(len(metrics))]
    ax.set_xticks(ticks, [label[:3] for label in sweep.metrics.values()] * len(lefts))
    ax.set_yticks(range(len(algos)), sweep.algos.values())
    ax.set(xlim=(-0.5, ticks[-1] + 0.5), ylim=(len(algos) - 0.5, -0.5), frame_on=False)
    ax.tick_params(length=0)
    for name, left in lefts.items():
        ax.text(left + (len(metrics) - 1) / 2, -0.8, sweep.datasets[name], ha="center")
