"""The figures of any comparison: its scores, its mean ranks, and a setting against the scores."""

import math
import textwrap
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.analysis.numbers import p_value
from experiments.analysis.overall import critical_difference
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures import common
from experiments.figures.common import COLUMN, PAGE, files_of, lettered, new_figure
from experiments.figures.times import time_figure
from experiments.output import Files
from experiments.tables.scores import favoured_notes, ranking_notes

PANELS_ACROSS = 5
LINE_INCHES = 0.135  # The height of a line of text, with its leading.
COLUMN_HEIGHT = 7.5  # In inches, which leaves room for a caption.
MOST_TICKS = 8
MOST_TICKS_IN_A_NARROW_PANEL = 5
LOG_SCALE_RATIO = 20  # Values that span more than this factor are drawn on a logarithmic scale.
RANKS_CAPTION = (
    "Critical-difference diagram. Each algorithm hangs from its mean rank over the data sets, "
    "where 1 is the best. A thick bar joins algorithms that Nemenyi's test cannot tell apart at "
    "0.05: their ranks differ by less than the critical difference, CD. p is from Friedman's test."
)


def comparison_figures(scores: Scores) -> Files:
    """Return the plot of the scores and, where there are such, of the ranks and the times."""
    sweep = scores.sweep
    if not scores.metrics or scores.cells["mean"].isna().all():
        return {}
    caption = "The scores. A point is a mean over the seeds, and its bar their range. "
    if scores.is_best.any():
        caption += " ".join(["The best is orange.", *favoured_notes(scores)])
    caption = sweep.with_caveats(caption)
    draw = partial(_scores, scores)
    return {
        **files_of(f"{sweep.name}_scores", draw, caption, sweep.protocols),
        **rank_figure(scores),
        **time_figure(scores),
    }


def rank_figure(scores: Scores) -> Files:
    if not scores.overall.ranks:
        return {}
    caption = scores.sweep.with_caveats(" ".join([RANKS_CAPTION, *ranking_notes(scores)]))
    name = f"{scores.sweep.name}_critical_difference"
    return files_of(name, partial(_ranks, scores), caption, scores.sweep.protocols)


def curve_figure(sweep: Sweep, setting: str, points: pd.DataFrame) -> Files:
    caption = (
        f"The scores against {setting}. A point is a mean over the seeds, and its bar one standard "
        "deviation either way."
    )
    caption = sweep.with_caveats(caption)
    draw = partial(_curves, sweep, setting, points)
    return files_of(f"curve_{setting}", draw, caption, sweep.protocols, plotted=points)


def _scores(scores: Scores) -> Figure:
    """Draw a panel for each data set by the first metric or, of one set, for each metric."""
    sweep = scores.sweep
    cells = scores.cells[scores.cells.metric.isin(scores.metrics)]
    if cells.dataset.nunique() > 1:
        cells = cells[cells.metric == scores.metrics[0]]
    panels = cells.groupby(["dataset", "metric"], sort=False)
    algos = list(cells.algo.unique())
    n_columns = min(len(panels), PANELS_ACROSS)
    n_rows = math.ceil(len(panels) / n_columns)
    labels = [textwrap.fill(sweep.algos[algo], 32) for algo in algos]
    n_lines = len(algos) * max(label.count("\n") + 1 for label in labels)
    titles = [
        textwrap.fill(lettered(place, sweep.datasets[dataset]), 18)
        for place, ((dataset, _), _) in enumerate(panels)
    ]
    n_lines += max(0, *(title.count("\n") - 1 for title in titles))  # Two lines have room anyway.
    figure = new_figure(PAGE if n_columns > 1 else COLUMN, n_rows * (0.8 + LINE_INCHES * n_lines))
    for place, ((_, metric), own) in enumerate(panels):
        ax = figure.add_subplot(n_rows, n_columns, place + 1)
        rows = own.algo.map(algos.index)
        ax.hlines(rows, own["min"], own["max"], "0.6", linewidth=0.8)
        colours = np.where(scores.is_best[own.index], "#D55E00", "#0072B2")
        ax.scatter(own["mean"], rows, s=10, c=colours, zorder=3)
        ax.set_yticks(range(len(algos)), labels if place % n_columns == 0 else [""] * len(algos))
        ax.set(title=titles[place], xlabel=sweep.metrics[metric], ylim=(len(algos) - 0.5, -0.5))
        ax.locator_params(axis="x", nbins=2)
        _thin_long_ticks(ax)
        ax.grid(axis="y", alpha=0.4)
    return figure


def _thin_long_ticks(ax: Axes) -> None:
    """Keep only the outer ticks if they need over two decimals, as three labels would touch."""
    low, high = ax.get_xlim()
    ticks = [tick for tick in ax.get_xticks() if low <= tick <= high]
    if len(ticks) > 2 and not np.allclose(ticks, np.round(ticks, 2), rtol=0.0):
        ax.set_xticks([ticks[0], ticks[-1]])


def _ranks(scores: Scores) -> Figure:
    tests = scores.overall.friedman
    labels = scores.sweep.algos
    names = {algo: textwrap.fill(label, 21) for algo, label in labels.items()}
    n_lines = math.ceil(len(names) / 2) * max(name.count("\n") + 1 for name in names.values())
    height = 1.1 + LINE_INCHES * n_lines
    n_columns = 2 if len(tests) > 1 and len(tests) * height > COLUMN_HEIGHT else 1
    n_rows = math.ceil(len(tests) / n_columns)
    figure = new_figure(PAGE if n_columns > 1 else COLUMN, n_rows * height)
    for place, test in enumerate(tests.itertuples()):
        ax = figure.add_subplot(n_rows, n_columns, place + 1)
        ranks = scores.overall.ranks[test.metric]
        difference = critical_difference(*ranks.shape)
        _draw_ranks(ax, ranks.mean().rename(names).sort_values(kind="stable"), difference)
        facts = f"{len(ranks)} sets, CD {difference:.2f}, p {p_value(test.p, '= ')}"
        ax.set_title(lettered(place, f"{scores.sweep.metrics[test.metric]}: {facts}"))
    return figure


def _draw_ranks(ax: Axes, ranks: pd.Series, difference: float) -> None:
    """Hang the better half of the names to the left of the axis, and the others to its right."""
    n_algos = len(ranks)
    n_left = math.ceil(n_algos / 2)
    groups = groups_within(ranks.to_numpy(), difference)
    top = 0.9 + 0.45 * len(groups)  # The depth of the first name, below the groups' bars.
    for place, (name, rank) in enumerate(ranks.items()):
        if place < n_left:
            depth = top + place
            end = 1
            side = {"xytext": (-3, 0), "ha": "right"}
        else:
            depth = top + n_algos - 1 - place
            end = n_algos
            side = {"xytext": (3, 0), "ha": "left"}
        ax.plot([rank, rank, end], [0, depth, depth], color="0.35", linewidth=0.6, clip_on=False)
        text = f"{name}, {rank:.1f}"
        ax.annotate(text, (end, depth), textcoords="offset points", va="center", size=7, **side)
    for place, (first, last) in enumerate(groups):
        ends = ranks.iloc[[first, last]]
        depth = 0.5 + 0.45 * place
        ax.plot(ends, [depth, depth], color="black", linewidth=2, clip_on=False)
    ax.set(xlim=(1, n_algos), ylim=(top + n_left - 0.5, 0), yticks=[])
    ax.set_xticks(range(1, n_algos + 1, math.ceil(n_algos / MOST_TICKS)))
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)


def groups_within(ranks: np.ndarray, difference: float) -> list[tuple[int, int]]:
    """Return the first and last of each longest run of ascending ranks that span less."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = int(np.searchsorted(ranks, rank + difference)) - 1
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups


def _curves(sweep: Sweep, setting: str, points: pd.DataFrame) -> Figure:
    points = points.dropna(subset="mean")
    datasets = list(points.dataset.unique())
    metrics = list(points.metric.unique())
    algos = list(points.algo.unique())
    values = sorted(points.value.unique())
    is_log = values[0] > 0 and values[-1] > LOG_SCALE_RATIO * values[0]
    most_ticks = MOST_TICKS if len(metrics) < 3 else MOST_TICKS_IN_A_NARROW_PANEL
    ticks = values[:: math.ceil(len(values) / most_ticks)]
    width = PAGE if len(metrics) > 1 else COLUMN
    figure = new_figure(width, 1.9 * len(datasets) + LINE_INCHES * (2 + len(algos) // 2))
    for (dataset, metric), panel in points.groupby(["dataset", "metric"], sort=False):
        place = datasets.index(dataset) * len(metrics) + metrics.index(metric)
        ax = figure.add_subplot(len(datasets), len(metrics), place + 1)
        curves = [
            (own, common.nth_style(algos.index(algo), algo))
            for algo, own in panel.groupby("algo", sort=False)
        ]
        common.mark_values(ax, ticks, setting, "log" if is_log else "linear")
        common.draw_curves(ax, curves)
        ax.set(ylabel=sweep.metrics[metric], title=textwrap.fill(lettered(place, dataset), 26))
    common.legend_below(figure, 3 if width == PAGE else 1)
    return figure
