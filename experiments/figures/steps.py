"""The steps of one iteration, a picture for each."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from evtkmeans._internal_api import scatter
from evtkmeans.plot import plot_covering
from experiments.figures.common import PAGE, check_planar, files_of, fitted, new_figure
from experiments.output import Files
from experiments.session import Session

BINS = 30


def draw(
    session: Session, name: str, dataset: str, algo: str, seed: int, captions: dict[str, str]
) -> Files:
    check_planar(session, dataset)
    model, loaded = fitted(session, dataset, algo, seed)
    own = int(np.linalg.norm(model.cluster_centers_, axis=1).argmin())  # The middle cluster.
    files: dict[str, Any] = {}
    for step, caption in captions.items():
        picture = partial(_picture, step, model, loaded.X, own)
        files |= files_of(step, picture, caption, session.protocols)
    return files


def _picture(step: str, model: Any, X: np.ndarray, own: int) -> Figure:
    figure = new_figure(PAGE, 3.0)
    STEPS[step](figure.subplots(), model, X, own)
    return figure


def _groups(ax: Axes, model: Any, X: np.ndarray, own: int) -> None:
    groups = model.transform(X).argmin(axis=1)
    keys = [
        ax.scatter(*X[groups == own].T, s=9, color="C0"),
        ax.scatter(*X[groups != own].T, s=9, color="0.6", marker="x", linewidths=0.8),
        ax.scatter(*model.cluster_centers_.T, s=90, color="black", marker="+"),
    ]
    _beside(ax, keys, ["The group of one centre", "Its outsiders", "Centres"])


def _tail(ax: Axes, model: Any, X: np.ndarray, own: int) -> None:
    distances = model.transform(X)
    location, scale, shape = model.tails_[own]
    outsiders = -distances[distances.argmin(axis=1) != own, own]
    width = np.ptp(outsiders) / BINS
    edges = location + width * np.arange(-BINS, BINS)
    tail = outsiders[outsiders > location]
    ax.hist(outsiders, edges, color="0.8", label="All outsiders")
    ax.hist(tail, edges, color="C1", label="The tail: the nearest fifth")
    xs = np.linspace(location, 0.0, 200)
    density = stats.genpareto.pdf(xs, shape, location, scale)
    ax.plot(xs, density * width * len(tail), "k", label="The fitted GPD")
    ax.axvline(location, color="black", linestyle=":", label="The threshold")
    ax.set(xlabel="Minus the distance from the centre", ylabel="Rows", xlim=(outsiders.min(), 0))
    ax.legend(frameon=False)


def _cover(ax: Axes, model: Any, X: np.ndarray, own: int) -> None:
    plot_covering(model, X, ax=ax)
    keys = ax.get_legend().get_lines()
    _beside(ax, keys, [f"Covering probability {key.get_label()}" for key in keys])


def _move(ax: Axes, model: Any, X: np.ndarray, own: int) -> None:
    centres = model.cluster_centers_
    labels = model.predict(X)
    means = np.array([X[labels == cluster].mean(axis=0) for cluster in range(len(centres))])
    scatter(ax, X, labels)
    for centre, mean in zip(centres, means, strict=True):
        ax.annotate("", mean, centre, arrowprops={"arrowstyle": "->"})
    keys = [
        ax.scatter(*centres.T, s=90, color="black", marker="+"),
        ax.scatter(*means.T, s=40, color="black"),
    ]
    _beside(ax, keys, ["Centres", "The means of their rows"])


def _beside(ax: Axes, keys: list[Any], labels: list[str]) -> None:
    ax.set(xlabel="Feature 1", ylabel="Feature 2", aspect="equal")
    ax.legend(keys, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


STEPS = {"groups": _groups, "tail": _tail, "cover": _cover, "move": _move}
