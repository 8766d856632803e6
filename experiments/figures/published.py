"""The figure that the paper lacks: each published score against the measured one."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.summary import CELL, LEAST_TOLERANCE, cells, is_evt
from experiments.analysis.sweep import Sweep, beside
from experiments.errors import UsageError
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, lettered, new_figure, style_of
from experiments.session import Files, Session

OVERVIEW_CAPTION = (
    "Published against measured, at a glance. Each point is one score of Table 1, by any of its "
    "four metrics. On the diagonal, our mean equals the published score."
)


def draw(session: Session, name: str, caption: str, source: str) -> Files:
    sweep = Sweep.load(Path(source))
    if session.protocol not in {"fair", *sweep.protocols}:
        sweep = Sweep.load(beside(Path(source), session.protocol))
    plotted = cells(sweep).dropna(subset="paper")[[*CELL, "paper", "mean", "min", "max", "verdict"]]
    if plotted.empty:
        raise UsageError(f"{source} holds no cell that the paper has.")
    styles = {algo: style_of(session, algo) for algo in plotted.algo.unique()}
    picture = partial(_by_metric, plotted, styles, sweep.metrics)
    return {
        **files_of(name, picture, caption, sweep.protocols, plotted=plotted),
        **files_of("overview", partial(_overview, plotted), OVERVIEW_CAPTION, sweep.protocols),
    }


def _by_metric(plotted: pd.DataFrame, styles: dict[str, Any], labels: dict[str, str]) -> Figure:
    figure = new_figure(PAGE, 7.2)
    for place, (metric, part) in enumerate(plotted.groupby("metric", sort=False)):
        ax, label = figure.add_subplot(2, 2, place + 1), labels[metric]
        _draw_diagonal(ax, part)
        for algo, points in part.groupby("algo", sort=False):
            style = styles[algo] | {"linestyle": "none", "alpha": 0.85, "markeredgewidth": 0.6}
            ax.vlines(
                points.paper, points["min"], points["max"], style.get("color"), lw=0.5, alpha=0.3
            )
            ax.plot(points.paper, points["mean"], **style)
        ax.set(xlabel=f"Published {label}", ylabel=f"Measured {label}")
        ax.set_title(lettered(place, f"{label}: {_matches(part)}"))
    common.legend_below(figure)
    return figure


def _overview(plotted: pd.DataFrame) -> Figure:
    figure = new_figure(PAGE, 3.6)
    parts = {"The paper's method": is_evt(plotted.algo), "Its competitors": ~is_evt(plotted.algo)}
    for place, (title, is_shown) in enumerate(parts.items()):
        ax, part = figure.add_subplot(1, 2, place + 1), plotted[is_shown]
        _draw_diagonal(ax, plotted)
        for matches, label, colour, marker in [
            (True, "Matches", "#0072B2", "o"),
            (False, "Differs", "#D55E00", "^"),
        ]:
            points = part[(part.verdict == "matches") == matches]
            ax.scatter(points.paper, points["mean"], 14, colour, marker=marker, lw=0, label=label)
        ax.set_xlabel("Published score", size=10)
        ax.set_ylabel("Score that we measured", size=10)
        ax.set_title(lettered(place, f"{title}: {_matches(part)}"), size=10)
        ax.legend(loc="lower right", fontsize=9, markerscale=1.5)
    return figure


def _draw_diagonal(ax: Axes, points: pd.DataFrame) -> None:
    ends = [min(points.paper.min(), points["mean"].min()) - 0.04, 1.03]
    band = [[end + side * LEAST_TOLERANCE for end in ends] for side in (-1, 1)]
    ax.fill_between(ends, *band, color="0.88", linewidth=0)
    ax.set(xlim=ends, ylim=ends)


def _matches(points: pd.DataFrame) -> str:
    return f"{(points.verdict == 'matches').sum()} of {len(points)} match"
