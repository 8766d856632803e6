"""Figures 4 and 6: every algorithm's score as one setting of the synthetic data varies."""

import math
from typing import Any

from experiments.analysis.scores import curve_points
from experiments.figures import common
from experiments.figures.common import files_of, new_figure, style_of
from experiments.session import Files, Session

COLUMNS = 2


def draw(
    session: Session,
    name: str,
    caption: str,
    metric: str,
    algos: list[str],
    panels: dict[str, dict[str, Any]],
) -> Files:
    values = {
        key: {session.specs.dataset(panel["dataset"].format(x)).name: x for x in panel["values"]}
        for key, panel in panels.items()
    }
    entries = [entry for some in values.values() for entry in some]
    sweep = session.sweep(name, entries, algos, [metric], redraw=True)
    if sweep.rows.empty:
        return {}
    plotted, n_rows = curve_points(sweep, "dataset", values), math.ceil(len(panels) / COLUMNS)
    styles = {session.specs.algo(entry).name: style_of(session, entry) for entry in algos}
    figure = new_figure(12.0, 0.9 + 4.2 * n_rows)
    for place, (key, panel) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(n_rows, COLUMNS, place)
        for algo, points in plotted[plotted.panel == key].groupby("algo", sort=False):
            common.draw_curve(ax, points, styles[algo], opacity=0.035)
        common.mark_values(ax, panel["values"], panel["label"], panel["scale"])
        ax.set(ylabel=next(iter(sweep.metrics.values())), title=panel["title"])
        ax.set_ylim(max(ax.get_ylim()[0], -0.02), min(ax.get_ylim()[1], 1.03))
    common.legend_below(figure, ax)
    return {**sweep.files(), **files_of(name, figure, caption, session.protocols, plotted=plotted)}
