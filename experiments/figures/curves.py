"""Figures 4 and 6: every algorithm's score as one setting of the synthetic data varies."""

import math
from typing import Any

import pandas as pd

from experiments.figures.common import (
    draw_curve,
    legend_below,
    mark_values,
    new_figure,
    save,
    style_of,
)
from experiments.session import Session
from experiments.summary import cells
from experiments.sweep import Sweep

COLUMNS = 2


def draw(
    session: Session,
    name: str,
    caption: str,
    metric: str,
    algos: list[str],
    panels: dict[str, dict[str, Any]],
) -> None:
    entries = [entry for panel in panels.values() for entry in _entries(panel)]
    sweep = session.sweep(entries, algos, [metric], redraw=True)
    sweep.name = name
    session.save(sweep)
    plotted, n_rows = curve_points(sweep, panels), math.ceil(len(panels) / COLUMNS)
    figure = new_figure(12.0, 0.9 + 4.2 * n_rows)
    for place, (key, panel) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(n_rows, COLUMNS, place)
        for algo, points in plotted[plotted.panel == key].groupby("algo", sort=False):
            draw_curve(ax, points, style_of(session, algo), opacity=0.035)
        mark_values(ax, panel["values"], panel["label"], panel["scale"])
        ax.set(ylabel=sweep.metrics[metric], title=panel["title"])
        ax.set_ylim(max(ax.get_ylim()[0], -0.02), min(ax.get_ylim()[1], 1.03))
    legend_below(figure, ax)
    save(session, name, figure, caption, plotted=plotted)


def _entries(panel: dict[str, Any]) -> dict[str, float]:
    return {panel["dataset"].format(value): value for value in panel["values"]}


def curve_points(sweep: Sweep, panels: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Return the plotted numbers: a row for each panel, algorithm and value."""
    means = cells(sweep)
    parts = [
        means[means.dataset == entry].assign(panel=key, value=value)
        for key, panel in panels.items()
        for entry, value in _entries(panel).items()
    ]
    return pd.concat(parts)[["panel", "algo", "value", "metric", "mean", "sd", "seeds"]]
