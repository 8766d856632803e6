"""Figure 3: the labels that each algorithm gives to 2-D data."""

import math

import pandas as pd
from sklearn.metrics import adjusted_rand_score

from evtkmeans.plot import _scatter
from experiments import data
from experiments.figures.common import new_figure, points_frame, recoloured, save
from experiments.session import Session

COLUMNS = 6


def draw(
    session: Session, name: str, caption: str, dataset: str, ks: list[int], algos: list[str]
) -> None:
    entries = [f"{dataset} k={k}" for k in ks]
    sweep = session.sweep(entries, algos, ["ari"], session.seeds[:1])
    if session.problems:
        return
    n_rows = math.ceil(len(algos) / COLUMNS)
    figure, frames = new_figure(13.0, 2.5 * n_rows * len(ks)), []
    for k, entry, place in zip(ks, entries, figure.add_gridspec(len(ks), 1), strict=True):
        loaded, panel = (
            data.load(session.specs.dataset(entry).settings),
            figure.add_subfigure(place),
        )
        axes = panel.subplots(n_rows, COLUMNS, sharex=True, sharey=True, squeeze=False)
        labellings = {}
        for run, ax in zip(
            sweep.rows[sweep.rows.dataset == entry].itertuples(), axes.flat, strict=False
        ):
            labels = labellings[run.algo] = session.labels(run.key)
            _scatter(ax, loaded.X, recoloured(labels, loaded.raw.y), size=5)
            ax.set_rasterization_zorder(1.2)
            score = adjusted_rand_score(loaded.raw.y, labels)
            ax.set_title(f"{sweep.algos[run.algo]}, ARI {score:.2f}", fontsize=9.5)
        for ax in axes[-1]:
            ax.set_xlabel("Feature 1")
        for ax in axes[:, 0]:
            ax.set_ylabel("Feature 2")
        panel.suptitle(f"k = {k}", fontweight="bold")
        frames.append(points_frame(loaded.X, k=k, **{"class": loaded.raw.y}, **labellings))
    save(session, name, figure, caption, plotted=pd.concat(frames))
