"""Figure 3: the labels that each algorithm gives to 2-D data."""

import math
from typing import Any

import pandas as pd

from evtkmeans._internal_api import scatter
from experiments.figures.common import files_of, new_figure, points_frame, recoloured
from experiments.planning import data
from experiments.session import Files, Session

COLUMNS = 6


def draw(
    session: Session, name: str, caption: str, dataset: str, ks: list[int], algos: list[str]
) -> Files:
    entries = [session.specs.dataset(f"{dataset} k={k}").name for k in ks]
    sweep = session.sweep(name, entries, algos, ["ari"], session.seeds[:1])
    if session.problems:
        return {}
    ((metric, label),) = sweep.metrics.items()
    n_rows = math.ceil(len(algos) / COLUMNS)
    figure, frames = new_figure(13.0, 2.5 * n_rows * len(ks)), []
    for k, entry, place in zip(ks, entries, figure.add_gridspec(len(ks), 1), strict=True):
        loaded = data.load(session.specs.dataset(entry).settings)
        panel, runs = figure.add_subfigure(place), sweep.rows[sweep.rows.dataset == entry]
        axes = panel.subplots(n_rows, COLUMNS, sharex=True, sharey=True, squeeze=False)
        labellings = {}
        for (_, run), ax in zip(runs.iterrows(), axes.flat, strict=False):
            outcome: Any = session.store.load(run.key)
            labels = labellings[run.algo] = outcome.labels
            scatter(ax, loaded.X, recoloured(labels, loaded.raw.y), size=5)
            ax.set_rasterization_zorder(1.2)
            ax.set_title(f"{sweep.algos[run.algo]}, {label} {run[metric]:.2f}", fontsize=9.5)
        for ax in axes[-1]:
            ax.set_xlabel("Feature 1")
        for ax in axes[:, 0]:
            ax.set_ylabel("Feature 2")
        panel.suptitle(f"k = {k}", fontweight="bold")
        frames.append(points_frame(loaded.X, k=k, **{"class": loaded.raw.y}, **labellings))
    return files_of(name, figure, caption, session.protocols, plotted=pd.concat(frames))
