"""The picture behind `--plot`: the clusters, and the fit of each one's tail."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from sklearn.decomposition import PCA

from evtkmeans._files.columns.far_rows import without
from evtkmeans.plot import _dense, _scatter, plot_covering, plot_tail_qq

MOST_TAILS = 12


def draw(
    estimator: Any, X: Any, is_stray: np.ndarray, names: list[str], standardised: bool, path: Path
) -> None:
    X = without(X, is_stray)  # They would squeeze the others into a dot.
    has_tails = hasattr(estimator, "tails_")
    k = estimator.labels_.max() + 1
    if standardised:
        names = [f"{name} (standardised)" for name in names]
    figure = Figure(figsize=(13 if has_tails else 7, 6), layout="constrained")
    halves = figure.add_gridspec(1, 2 if has_tails else 1)
    left = figure.add_subfigure(halves[0])
    omitted = f" (far rows not drawn: {is_stray.sum():,})" if is_stray.any() else ""
    left.suptitle(f"Clusters{omitted}")
    ax = left.subplots()
    _draw_clusters(ax, estimator, X, names)
    if k <= MOST_TAILS:
        ax.legend(title="Cluster", markerscale=2, loc="upper left", bbox_to_anchor=(1, 1))
    if has_tails:
        _draw_tails(figure.add_subfigure(halves[1]), estimator, X)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A name in a script that the font lacks.
        figure.savefig(path, dpi=120)


def _draw_tails(panel: SubFigure, estimator: Any, X: Any) -> None:
    largest = np.argsort(-np.bincount(estimator.labels_), kind="stable")[:MOST_TAILS]
    n_columns = math.ceil(math.sqrt(len(largest)))
    shows_all = estimator.n_clusters <= MOST_TAILS
    panel.suptitle("Tail fits" if shows_all else f"Tail fits of the {MOST_TAILS} largest clusters")
    for place, cluster in enumerate(sorted(largest), 1):
        ax = panel.add_subplot(math.ceil(len(largest) / n_columns), n_columns, place)
        plot_tail_qq(estimator, X, cluster, ax=ax)


def _draw_clusters(ax: Axes, estimator: Any, X: Any, names: list[str]) -> None:
    labels = estimator.labels_
    if X.shape[1] == 2 and hasattr(estimator, "tails_"):
        plot_covering(estimator, X, ax=ax)
    elif X.shape[1] == 2:
        _scatter(ax, _dense(estimator, X), labels, size=14)
    elif X.shape[1] == 1 or X.shape[0] < 3:
        _scatter(ax, np.column_stack([_dense(estimator, X)[:, 0], labels]), labels, size=14)
        names = [names[0], "Cluster"]
    else:
        with np.errstate(invalid="ignore"):
            _scatter(ax, PCA(2, random_state=0).fit_transform(X), labels, size=14)
        names = ["First principal component", "Second principal component"]
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
