"""Figure 2: k-means' boundaries, and the covering probabilities of GEV and GPD."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from evtkmeans._internal_api import covering_grid, scatter
from evtkmeans.plot import plot_covering
from experiments.figures.common import (
    files_of,
    fitted,
    new_figure,
    points_frame,
    recoloured,
    style_of,
)
from experiments.session import Files, Session

CSV_STRIDE = 4


def draw(
    session: Session, name: str, caption: str, dataset: str, baseline: str, laws: list[str]
) -> Files:
    figure, seed = new_figure(13.0, 8.4), session.seeds[0]
    grid = figure.add_gridspec(2, 1 + len(laws))
    kmeans, loaded = fitted(session, dataset, baseline, seed)
    X, labellings, surfaces = loaded.X, {"class": loaded.raw.y, baseline: kmeans.labels_}, {}
    for column, algo in enumerate(laws, 1):
        model, label = fitted(session, dataset, algo, seed)[0], style_of(session, algo)["label"]
        plot_covering(model, X, ax=figure.add_subplot(grid[0, column])).set_title(
            f"{label}: contours"
        )
        xs, ys, probabilities = covering_grid(model, X)
        ax: Any = figure.add_subplot(grid[1, column], projection="3d")
        highest = probabilities.max(axis=0)
        ax.plot_surface(xs, ys, highest, cmap="cividis", rcount=100, ccount=100, rasterized=True)
        ax.set(xlabel="Feature 1", ylabel="Feature 2", title=f"{label}: surface")
        ax.set_zlabel("Largest P")
        ax.view_init(elev=40, azim=-50)
        ax.set_box_aspect((1, 1, 0.6), zoom=0.8)
        labellings[algo], surfaces[algo] = (
            model.labels_,
            highest[::CSV_STRIDE, ::CSV_STRIDE].ravel(),
        )

    titles = {
        "class": "The data, by class",
        baseline: f"{style_of(session, baseline)['label']}: boundaries",
    }
    for row, (key, title) in enumerate(titles.items()):
        ax = figure.add_subplot(grid[row, 0])
        scatter(ax, X, recoloured(labellings[key], kmeans.labels_))
        ax.set(xlabel="Feature 1", ylabel="Feature 2", title=title)
        ax.set(xlim=(xs.min(), xs.max()), ylim=(ys.min(), ys.max()))
    _draw_boundaries(ax, X, kmeans.labels_, xs, ys)
    nodes = np.column_stack([axis[::CSV_STRIDE, ::CSV_STRIDE].ravel() for axis in (xs, ys)])
    tables = {"plotted": points_frame(X, **labellings), "surfaces": points_frame(nodes, **surfaces)}
    return files_of(name, figure, caption, session.protocols, **tables)


def _draw_boundaries(
    ax: Axes, X: np.ndarray, labels: np.ndarray, xs: np.ndarray, ys: np.ndarray
) -> None:
    centres = np.array([X[labels == cluster].mean(axis=0) for cluster in np.unique(labels)])
    distances = np.hypot(xs - centres[:, 0, None, None], ys - centres[:, 1, None, None])
    for cluster, own in enumerate(distances):
        lead = own - np.delete(distances, cluster, axis=0).min(axis=0)
        ax.contour(xs, ys, lead, [0.0], colors="black", linewidths=1.0)
    ax.scatter(*centres.T, marker="+", color="black")
