"""Figure 3: the labels that each algorithm gives to 2-D data."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from evtkmeans._internal_api import scatter
from experiments.errors import UsageError
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, lettered, new_figure, recoloured
from experiments.output import Files
from experiments.planning import data
from experiments.planning.targets import takes
from experiments.session import Session

COLUMNS = 7


class Panel(NamedTuple):
    """One data set, and the title of each of its labellings."""

    title: str
    X: np.ndarray
    labellings: dict[str, np.ndarray]


def draw(
    session: Session, name: str, caption: str, dataset: str, ks: list[int], algos: list[str]
) -> Files:
    common.check_planar(session, dataset)
    if not takes(session.specs.dataset(dataset).settings, "k"):
        raise UsageError(f"this figure varies the number of clusters, but {dataset} takes no k.")
    entries = [session.specs.dataset(f"{dataset} k={k}").name for k in ks]
    sweep = session.sweep(name, entries, algos, ["ari"], session.seeds[:1])
    if session.problems:
        return {}
    ((metric, label),) = sweep.metrics.items()
    panels = []
    frames = []
    for k, entry in zip(ks, entries, strict=True):
        loaded = data.load(session.specs.dataset(entry).settings)
        runs = sweep.rows[sweep.rows.dataset == entry]
        classes = np.asarray(loaded.raw.y)
        labels = {run.algo: session.labels(run) for run in runs.itertuples()}
        shown = {
            f"{sweep.algos[algo]}\n{label} {score:.2f}": recoloured(labels[algo], classes)
            for algo, score in zip(runs.algo, runs[metric], strict=True)
        }
        panels.append(Panel(f"k = {k}", loaded.X, {"True classes\n": classes} | shown))
        frames.append(common.points_frame(loaded.X, k=k, **{"class": classes}, **labels))
    plotted = pd.concat(frames)
    return files_of(name, partial(_picture, panels), caption, session.protocols, plotted=plotted)


def _picture(panels: list[Panel]) -> Figure:
    n_rows = math.ceil(len(panels[0].labellings) / COLUMNS)
    figure = new_figure(PAGE, (0.2 + 1.2 * n_rows) * len(panels))
    parts = figure.subfigures(len(panels), 1, squeeze=False).flat
    for index, (panel, part) in enumerate(zip(panels, parts, strict=True)):
        part.suptitle(lettered(index, panel.title), x=0.005, ha="left", size=8, weight="bold")
        for place, (title, labels) in enumerate(panel.labellings.items(), 1):
            ax = part.add_subplot(n_rows, COLUMNS, place)
            scatter(ax, panel.X, labels, size=1.6)
            ax.set(xticks=[], yticks=[], rasterization_zorder=1.2)
            ax.set_title(title, size=7, pad=2)
    return figure
