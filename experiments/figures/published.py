"""The figure that the paper lacks: each published score against the measured one."""

from pathlib import Path

from experiments.analysis.summary import CELL, LEAST_TOLERANCE, cells
from experiments.analysis.sweep import Sweep, beside
from experiments.errors import UsageError
from experiments.figures.common import files_of, legend_below, new_figure, style_of
from experiments.session import Files, Session


def draw(session: Session, name: str, caption: str, source: str) -> Files:
    sweep = Sweep.load(Path(source))
    if session.protocol not in {"fair", *sweep.protocols}:
        sweep = Sweep.load(beside(Path(source), session.protocol))
    plotted = cells(sweep).dropna(subset="paper")[[*CELL, "paper", "mean", "min", "max", "verdict"]]
    if plotted.empty:
        raise UsageError(f"{source} holds no cell that the paper has.")
    figure = new_figure(11.0, 10.6)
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
    return files_of(name, figure, caption, sweep.protocols, plotted=plotted)
