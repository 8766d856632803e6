"""Each algorithm's score against the time that its fit takes."""

import math
import textwrap
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from experiments.analysis.scores import Scores
from experiments.analysis.summary import merit
from experiments.analysis.sweep import Sweep
from experiments.figures import common
from experiments.figures.common import COLUMN, PAGE, files_of, lettered, new_figure
from experiments.output import Files
from experiments.tables.scores import favoured_notes

PANELS_ACROSS = 3
CAPTION = (
    "Score against time. A point is an algorithm's mean over the seeds. The grey line joins those "
    "that no faster algorithm beats."
)


def time_figure(scores: Scores) -> Files:
    """Return the figure of the first score, if `seconds` is among the metrics too."""
    sweep = scores.sweep
    others = [metric for metric in scores.metrics if metric != "seconds"]
    if "seconds" not in sweep.metrics or not others:
        return {}
    cells = scores.cells.assign(merit=merit(scores.cells, "mean", sweep))
    times = cells[cells.metric == "seconds"].rename(columns={"mean": "seconds"})
    points = cells[cells.metric == others[0]].merge(times[["dataset", "algo", "seconds"]])
    points = points.dropna(subset=["mean", "seconds"])
    if points.empty:
        return {}
    caption = sweep.with_caveats(" ".join([CAPTION, *favoured_notes(scores)]))
    plotted = points[["dataset", "algo", "metric", "mean", "seconds"]]
    draw = partial(_draw, sweep, points)
    return files_of(f"{sweep.name}_time", draw, caption, sweep.protocols, plotted=plotted)


def _draw(sweep: Sweep, points: pd.DataFrame) -> Figure:
    panels = points.groupby(["dataset", "metric"], sort=False)
    algos = list(points.algo.unique())
    n_columns = min(len(panels), PANELS_ACROSS)
    n_rows = math.ceil(len(panels) / n_columns)
    keys_across = 3 if n_columns > 1 else 2
    height = 1.9 * n_rows + 0.2 + 0.2 * math.ceil(len(algos) / keys_across)
    figure = new_figure(PAGE if n_columns > 1 else COLUMN, height)
    for place, ((dataset, metric), own) in enumerate(panels):
        ax = figure.add_subplot(n_rows, n_columns, place + 1)
        by_time = own.sort_values("seconds")
        unbeaten = by_time[by_time.merit == by_time.merit.cummax()]
        ax.step(unbeaten.seconds, unbeaten["mean"], where="post", color="0.75", linewidth=0.8)
        for point in own.itertuples():
            label = textwrap.fill(sweep.algos[point.algo], 26)
            style = common.nth_style(algos.index(point.algo), label) | {"markersize": 4.5}
            ax.plot(point.seconds, point.mean, linestyle="", **style)
        title = textwrap.fill(lettered(place, sweep.datasets[dataset]), 30)
        ax.set(xscale="log", title=title, xlabel="Seconds", ylabel=sweep.metrics[metric])
        _span_whole_decades(ax, own.seconds)
    common.legend_below(figure, keys_across)
    return figure


def _span_whole_decades(ax: Axes, seconds: pd.Series) -> None:
    """So there are at least two ticks, each a plain number."""
    low = math.floor(math.log10(seconds.min() / 1.1))
    high = math.ceil(math.log10(seconds.max() * 1.1))
    ax.set_xlim(10.0**low, 10.0**high)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
