"""The figure that the paper lacks: each published score against the measured one."""

from pathlib import Path

import pandas as pd

from experiments.figures.common import legend_below, new_figure, save, style_of
from experiments.session import Session
from experiments.summary import CELL, LEAST_TOLERANCE, cells
from experiments.sweep import Sweep


def draw(session: Session, name: str, caption: str, source: str) -> None:
    sweep = Sweep.load(Path(source))
    plotted, figure = published_points(sweep), new_figure(11.0, 10.6)
    for place, (metric, part) in enumerate(plotted.groupby("metric", sort=False), 1):
        ax = figure.add_subplot(2, 2, place)
        ends = [min(part.paper.min(), part["mean"].min()) - 0.04, 1.03]
        band = [[end + side * LEAST_TOLERANCE for end in ends] for side in (-1, 1)]
        ax.fill_between(ends, *band, color="0.88", linewidth=0)
        for algo, points in part.groupby("algo", sort=False):
            style = style_of(session, algo) | {"linestyle": "none", "alpha": 0.85}
            ax.vlines(
                points.paper, points["min"], points["max"], style.get("color"), lw=0.7, alpha=0.3
            )
            ax.plot(points.paper, points["mean"], **style)
        label, matches = sweep.metrics[metric], (part.verdict == "matches").sum()
        ax.set(xlim=ends, ylim=ends, xlabel=f"Published {label}", ylabel=f"Measured {label}")
        ax.set_title(f"{label}: {matches} of {len(part)} cells match")
    legend_below(figure, ax)
    save(session, name, figure, caption, plotted=plotted)


def published_points(sweep: Sweep) -> pd.DataFrame:
    """Return the plotted numbers: a row for each cell that the paper has."""
    return cells(sweep).dropna(subset="paper")[[*CELL, "paper", "mean", "min", "max", "verdict"]]
