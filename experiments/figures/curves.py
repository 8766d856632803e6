"""Figures 4 and 6: every algorithm's score as one setting of the synthetic data varies."""

import math
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from experiments.analysis.scores import curve_points
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, lettered, new_figure, style_of
from experiments.output import Files
from experiments.session import Session

COLUMNS = 2
IN_FRONT = {"linewidth": 1.6, "markersize": 4.5, "zorder": 3}
BEHIND = {"linewidth": 0.6, "markersize": 2.4, "alpha": 0.45}


def draw(
    session: Session,
    name: str,
    caption: str,
    metric: str,
    algos: list[str],
    panels: dict[str, dict[str, Any]],
) -> Files:
    values = {}  # For each panel, the names of its data sets and the value that each stands for.
    for key, panel in panels.items():
        values[key] = {
            session.specs.dataset(panel["dataset"].format(value)).name: value
            for value in panel["values"]
        }
    entries = [entry for some in values.values() for entry in some]
    sweep = session.sweep(name, entries, algos, [metric], redraw=True)
    if sweep.rows.empty:
        return {}
    plotted = curve_points(sweep, "dataset", values)
    styles = {algo: style_of(session, algo) for algo in sweep.algos}
    styles |= {session.specs.algo(entry).name: style_of(session, entry) for entry in algos}
    styles = _with_emphasis(styles, session.paper.proposed)
    picture = partial(_picture, plotted, panels, styles, next(iter(sweep.metrics.values())))
    return {**sweep.files(), **files_of(name, picture, caption, session.protocols, plotted=plotted)}


def _with_emphasis(styles: dict[str, Any], proposed: list[str]) -> dict[str, Any]:
    """Among a dozen curves, those of a paper's own methods must stand out."""
    if styles.keys().isdisjoint(proposed):
        return styles
    return {
        algo: style | (IN_FRONT if algo in proposed else BEHIND) for algo, style in styles.items()
    }


def _picture(
    plotted: pd.DataFrame, panels: dict[str, Any], styles: dict[str, Any], metric: str
) -> Figure:
    n_rows = math.ceil(len(panels) / COLUMNS)
    figure = new_figure(PAGE, 0.6 + 2.4 * n_rows)
    for place, (key, panel) in enumerate(panels.items()):
        ax = figure.add_subplot(n_rows, COLUMNS, place + 1)
        common.mark_values(ax, panel["values"], panel["label"], panel["scale"])
        curves = plotted[plotted.panel == key].groupby("algo", sort=False)
        common.draw_curves(ax, [(points, styles[algo]) for algo, points in curves])
        ax.set(ylabel=metric, title=lettered(place, panel["title"]))
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, -0.02), min(high, 1.03))
    common.legend_below(figure)
    return figure
