"""Figure 5: how well the distributions fit, and what `block_size` and `alpha` do."""

from typing import Any

import numpy as np
import pandas as pd

from evtkmeans._internal_api import quantiles
from evtkmeans.plot import plot_tail_qq
from experiments.analysis.scores import curve_points
from experiments.figures import common
from experiments.figures.common import files_of, fitted, new_figure, style_of
from experiments.planning.targets import parameters
from experiments.session import Files, Session

DASHES = ("-", "--", ":", "-.")


def draw(
    session: Session,
    name: str,
    caption: str,
    dataset: str,
    metrics: list[str],
    panels: dict[str, dict[str, Any]],
) -> Files:
    values = {
        key: {session.specs.algo(f"{panel['algo']} {key}={x}").name: x for x in panel["values"]}
        for key, panel in panels.items()
    }
    entries = [entry for some in values.values() for entry in some]
    sweep = session.sweep(name, [dataset], entries, metrics, redraw=True)
    plotted, tails, quality = curve_points(sweep, "algo", values), [], []
    figure = new_figure(11.0, 8.4)
    axes = figure.subplots(2, len(panels), squeeze=False)
    for (setting, panel), (above, below) in zip(panels.items(), axes.T, strict=True):
        algo, style = panel["algo"], style_of(session, panel["algo"])
        model, loaded = fitted(session, dataset, algo, session.seeds[0])
        plot_tail_qq(model, loaded.X, 0, ax=above).set_title(
            f"{style['label']}: the tail of cluster 0"
        )
        above.collections[0].set_color(style["color"])
        expected, observed = quantiles(model, loaded.X, 0)
        tails.append(pd.DataFrame({"algo": algo, "fitted": expected, "observed": observed}))
        quality.append({"algo": algo} | _fit_quality(session, dataset, algo))
        curves = plotted[plotted.panel == setting].groupby("metric", sort=False)
        for dashes, (metric, points) in zip(DASHES, curves, strict=False):
            own = {"linestyle": dashes, "label": sweep.metrics[metric]}
            common.draw_curve(below, points, style | own, 0.1)
        common.mark_values(below, panel["values"], setting, "log")
        below.set(ylabel="Score", ylim=(0, 1), title=f"{style['label']}: the effect of {setting}")
        below.legend(ncols=3, loc="lower center", handlelength=4)
    tables = {"quantiles": pd.concat(tails).round(5), "quality": pd.DataFrame(quality).round(5)}
    return {
        **sweep.files(),
        **files_of(name, figure, caption, session.protocols, plotted=plotted, **tables),
    }


def _fit_quality(session: Session, dataset: str, algo: str) -> dict[str, float]:
    """Summarise the Q-Q correlation of every cluster of every seed, not only the one drawn."""
    correlations = []
    is_drawn = "seed" in parameters(session.specs.dataset(dataset).settings)
    for seed in session.seeds:
        model, loaded = fitted(
            session, f"{dataset} seed={seed}" if is_drawn else dataset, algo, seed
        )
        for cluster in range(loaded.raw.n_clusters):
            correlations.append(np.corrcoef(*quantiles(model, loaded.X, cluster))[0, 1])
    return {
        "tails": len(correlations),
        "median": np.median(correlations),
        "least": min(correlations),
    }
