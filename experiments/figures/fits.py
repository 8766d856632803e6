"""Figure 5: how well the distributions fit, and what `block_size` and `alpha` do."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from evtkmeans._internal_api import quantiles
from evtkmeans.plot import plot_tail_qq
from experiments.analysis.scores import curve_points
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, fitted, lettered, new_figure
from experiments.output import Files
from experiments.planning.targets import parameters
from experiments.session import Session


def draw(
    session: Session,
    name: str,
    caption: str,
    dataset: str,
    metrics: list[str],
    panels: dict[str, dict[str, Any]],
) -> Files:
    values = {}  # For each panel, the names of its algorithms and the value that each stands for.
    for setting, panel in panels.items():
        values[setting] = {
            session.specs.algo(f"{panel['algo']} {setting}={value}", dataset).name: value
            for value in panel["values"]
        }
    entries = [entry for some in values.values() for entry in some]
    sweep = session.sweep(name, [dataset], entries, metrics, redraw=True)
    if sweep.rows.empty:
        return {}
    plotted = curve_points(sweep, "algo", values)
    algos = [panel["algo"] for panel in panels.values()]
    fits = {algo: fitted(session, dataset, algo, session.seeds[0]) for algo in algos}

    def picture() -> Figure:
        figure = new_figure(PAGE, 4.4)
        above, below = figure.subplots(2, len(panels), squeeze=False)
        for place, (setting, panel) in enumerate(panels.items()):
            model, loaded = fits[panel["algo"]]
            label = session.specs.algo(panel["algo"]).label
            plot_tail_qq(model, loaded.X, 0, ax=above[place])
            above[place].set_title(lettered(place, f"The fit of {label}"))
            ax = below[place]
            by_metric = plotted[plotted.panel == setting].groupby("metric", sort=False)
            curves = [
                (points, common.nth_style(index, sweep.metrics[metric]))
                for index, (metric, points) in enumerate(by_metric)
            ]
            common.mark_values(ax, panel["values"], setting, "log")
            common.draw_curves(ax, curves)
            title = lettered(len(panels) + place, f"The effect of {setting} on {label}")
            ax.set(ylabel="Score", ylim=(0, 1), title=title)
            ax.legend(ncols=3, loc="best")
        return figure

    tails = []
    for algo, (model, loaded) in fits.items():
        expected, observed = quantiles(model, loaded.X, 0)
        tails.append(pd.DataFrame({"algo": algo, "fitted": expected, "observed": observed}))
    quality = pd.DataFrame(
        [{"algo": algo} | _fit_quality(session, dataset, algo) for algo in algos]
    )
    tables = {
        "plotted": plotted,
        "quantiles": pd.concat(tails).round(5),
        "quality": quality.round(5),
    }
    return {**sweep.files(), **files_of(name, picture, caption, session.protocols, **tables)}


def _fit_quality(session: Session, dataset: str, algo: str) -> dict[str, float]:
    """Summarise the Q-Q correlation of every cluster of every seed, not only the one drawn."""
    correlations = []
    takes_seed = "seed" in parameters(session.specs.dataset(dataset).settings)
    for seed in session.seeds:
        entry = f"{dataset} seed={seed}" if takes_seed else dataset
        model, loaded = fitted(session, entry, algo, seed)
        for cluster in range(loaded.raw.n_clusters):
            expected, observed = quantiles(model, loaded.X, cluster)
            if len(observed):  # A cluster may have too few extremes for a tail.
                correlations.append(np.corrcoef(expected, observed)[0, 1])
    summary = pd.Series(correlations, dtype=float)
    return {"tails": len(summary), "median": summary.median(), "least": summary.min()}
