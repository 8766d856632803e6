"""Figure 2: k-means' boundaries, and the covering probabilities of GEV and GPD."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evtkmeans._internal_api import covering_grid, scatter
from evtkmeans.plot import plot_covering
from experiments.figures import common
from experiments.figures.common import PAGE, files_of, fitted, lettered, new_figure, points_frame
from experiments.output import Files
from experiments.session import Session

CSV_STRIDE = 4
POINT_SIZE = 2.5


def draw(
    session: Session, name: str, caption: str, dataset: str, baseline: str, laws: list[str]
) -> Files:
    """`laws` are the EVT methods, each of which gets a column."""
    common.check_planar(session, dataset)
    kmeans, loaded = fitted(session, dataset, baseline, session.seeds[0])
    X = loaded.X
    classes = np.asarray(loaded.raw.y)
    models = {}
    for algo in laws:
        models[algo], _ = fitted(session, dataset, algo, session.seeds[0])
    surfaces = {}
    for algo, model in models.items():
        xs, ys, probabilities = covering_grid(model, X)
        surfaces[algo] = probabilities.max(axis=0)

    def picture() -> Figure:
        figure = new_figure(PAGE, 4.5)
        grid = figure.add_gridspec(2, 1 + len(laws))
        boundaries = f"{session.specs.algo(baseline).label}: boundaries"
        left_panels = [("The data", classes), (boundaries, kmeans.labels_)]
        for row, (title, labels) in enumerate(left_panels):
            ax = figure.add_subplot(grid[row, 0])
            scatter(ax, X, common.recoloured(labels, kmeans.labels_), POINT_SIZE)
            ax.set(xlabel="Feature 1", ylabel="Feature 2", title=lettered(row, title))
            ax.set(xlim=(xs.min(), xs.max()), ylim=(ys.min(), ys.max()))
        _draw_boundaries(ax, X, kmeans.labels_, xs, ys)
        for column, (algo, model) in enumerate(models.items(), 1):
            label = session.specs.algo(algo).label
            ax = figure.add_subplot(grid[0, column])
            _draw_contours(ax, model, X)
            ax.set_title(lettered(2 * column, f"{label}: contours"))
            ax = figure.add_subplot(grid[1, column], projection="3d")
            _draw_surface(ax, xs, ys, surfaces[algo])
            ax.set_title(lettered(2 * column + 1, f"{label}: surface"))
        return figure

    labellings = {"class": classes, baseline: kmeans.labels_}
    labellings |= {algo: model.labels_ for algo, model in models.items()}
    nodes = np.column_stack([_thinned(xs), _thinned(ys)])
    heights = {algo: _thinned(surface) for algo, surface in surfaces.items()}
    tables = {
        "plotted": points_frame(X, **labellings),
        "surfaces": points_frame(nodes, **heights),
    }
    return files_of(name, picture, caption, session.protocols, **tables)


def _thinned(grid: np.ndarray) -> np.ndarray:
    return grid[::CSV_STRIDE, ::CSV_STRIDE].ravel()


def _draw_contours(ax: Axes, model: Any, X: np.ndarray) -> None:
    plot_covering(model, X, ax=ax)
    for points in ax.collections[: model.n_clusters]:
        points.set_sizes([POINT_SIZE])
    ax.legend(handles=ax.get_legend().get_lines(), labelspacing=0.2, frameon=True, edgecolor="none")


def _draw_surface(ax: Any, xs: np.ndarray, ys: np.ndarray, heights: np.ndarray) -> None:
    ax.plot_surface(xs, ys, heights, cmap="cividis", rcount=100, ccount=100, rasterized=True)
    ax.set_xlabel("Feature 1", labelpad=-7)
    ax.set_ylabel("Feature 2", labelpad=-7)
    ax.set_zlabel("Largest P", labelpad=-6)
    ax.set_zticks([0, 0.5, 1])
    ax.tick_params(pad=-3)
    ax.view_init(elev=40, azim=-50)
    ax.set_box_aspect((1, 1, 0.6), zoom=0.8)


def _draw_boundaries(
    ax: Axes, X: np.ndarray, labels: np.ndarray, xs: np.ndarray, ys: np.ndarray
) -> None:
    centres = np.array([X[labels == cluster].mean(axis=0) for cluster in np.unique(labels)])
    distances = np.hypot(xs - centres[:, 0, None, None], ys - centres[:, 1, None, None])
    for cluster, own in enumerate(distances):
        lead = own - np.delete(distances, cluster, axis=0).min(axis=0)
        ax.contour(xs, ys, lead, [0.0], colors="black", linewidths=0.8)
    ax.scatter(*centres.T, marker="+", color="black")
