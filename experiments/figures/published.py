"""The figure that the paper lacks: each published score against the measured one."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.published import Paper
from experiments.analysis.summary import CELL, cells
from experiments.analysis.sweep import Sweep, are_plain, load_tables
from experiments.errors import UsageError
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, lettered, new_figure, style_of
from experiments.output import Files
from experiments.session import Session

OVERVIEW_CAPTION = (
    "Published against measured, at a glance. Each point is one published score, by any of the "
    "metrics. On the diagonal, our mean equals the published score."
)


def draw(session: Session, name: str, caption: str, source: str) -> Files:
    sweep = session.beside_the_paper(_table_to_draw(session, Path(source)))
    plotted = cells(sweep).dropna(subset="paper")[[*CELL, "paper", "mean", "min", "max", "verdict"]]
    if plotted.empty:
        raise UsageError(f"{source} holds no score that the paper has.")
    styles = {algo: style_of(session, algo) for algo in plotted.algo.unique()}
    picture = partial(_by_metric, plotted, styles, sweep)
    caption = sweep.with_caveats(caption)
    glance = sweep.with_caveats(OVERVIEW_CAPTION)
    return {
        **files_of(name, picture, caption, sweep.protocols, plotted=plotted),
        **files_of("overview", partial(_overview, plotted, sweep.paper), glance, sweep.protocols),
    }


def _table_to_draw(session: Session, source: Path) -> Sweep:
    """Return the table under the command's protocol. A plain one takes the source as it is."""
    if are_plain(session.protocols):
        tables = Sweep.load(source).by_protocol()
        return tables.get(session.protocol) or next(iter(tables.values()))
    tables = load_tables(source)
    if session.protocol not in tables:
        raise UsageError(
            f"{source} has no table under the protocol {session.protocol}, "
            f"only under {', '.join(tables)}."
        )
    return tables[session.protocol]


def _by_metric(plotted: pd.DataFrame, styles: dict[str, Any], sweep: Sweep) -> Figure:
    n_rows = math.ceil(plotted.metric.nunique() / 2)
    figure = new_figure(PAGE, 0.6 + 3.3 * n_rows)
    for place, (metric, part) in enumerate(plotted.groupby("metric", sort=False)):
        ax = figure.add_subplot(n_rows, 2, place + 1)
        label = sweep.metrics[metric]
        _draw_diagonal(ax, part, sweep.paper)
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


def _overview(plotted: pd.DataFrame, paper: Paper) -> Figure:
    figure = new_figure(PAGE, 3.6)
    is_proposed = plotted.algo.isin(paper.proposed)
    parts = {"The paper's method": is_proposed, "Its competitors": ~is_proposed}
    for place, (title, is_shown) in enumerate(parts.items()):
        ax = figure.add_subplot(1, 2, place + 1)
        part = plotted[is_shown]
        _draw_diagonal(ax, plotted, paper)
        matches = part.verdict == "matches"
        for points, label, colour, marker in [
            (part[matches], "Matches", "#0072B2", "o"),
            (part[~matches], "Differs", "#D55E00", "^"),
        ]:
            ax.scatter(points.paper, points["mean"], 14, colour, marker=marker, lw=0, label=label)
        ax.set_xlabel("Published score", size=10)
        ax.set_ylabel("Score that we measured", size=10)
        ax.set_title(lettered(place, f"{title}: {_matches(part)}"), size=10)
        ax.legend(loc="lower right", fontsize=9, markerscale=1.5)
    return figure


def _draw_diagonal(ax: Axes, points: pd.DataFrame, paper: Paper) -> None:
    scores = pd.concat([points.paper, points["mean"]])
    highest = max(scores.max(), 1.0)
    ends = [scores.min() - 0.04 * highest, 1.03 * highest]
    scores_along = np.linspace(ends[0], ends[1])
    metric = points.metric.iloc[0]
    allowed = np.array([paper.least_difference(metric, score) for score in scores_along])
    below, above = scores_along - allowed, scores_along + allowed
    ax.fill_between(scores_along, below, above, color="0.88", linewidth=0)
    ax.set(xlim=ends, ylim=ends)


def _matches(points: pd.DataFrame) -> str:
    return f"{(points.verdict == 'matches').sum()} of {len(points)} match"
