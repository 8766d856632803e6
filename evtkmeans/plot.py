"""Diagnostic plots of a fitted estimator."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import exprel

from evtkmeans._core.model import Model, open_rows
from evtkmeans._data.matrices import dense
from evtkmeans._data.sampling import sample_indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot_covering", "plot_tail_qq"]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7F7F7F", "#000000")
_MARKERS = "os^Dv"
_DASHES = ("solid", "dashed", "dotted", "dashdot")
_GRID_POINTS = 200
_MOST_POINTS = 5000


def plot_tail_qq(estimator: Any, X: Any, cluster: int = 0, *, ax: Axes | None = None) -> Axes:
    """Plot a cluster's extremes in `X` against the quantiles of its fitted distribution.

    Points on the diagonal are a good fit. Both axes show minus the distance to the centre.

    Parameters
    ----------
    estimator : GPDKMeans, GEVKMeans or MiniBatchGPDKMeans
        A fitted estimator.
    X : {array-like, sparse matrix} of shape (n_samples, n_features)
        The rows.
    cluster : int, default=0
        The cluster whose tail is shown.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, the current axes.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that were drawn on.
    """
    fitted, observed = _quantiles(estimator, X, cluster)
    ax = ax or _current_axes()
    shown = np.unique(np.linspace(0, len(fitted) - 1, min(len(fitted), _MOST_POINTS)).astype(int))
    ax.scatter(fitted[shown], observed[shown], s=10, linewidths=0, **_style(cluster))
    if len(fitted):
        ax.axline((fitted[0], fitted[0]), slope=1, color="0.3", linewidth=0.8, zorder=0)
    else:
        ax.text(0.5, 0.5, "too few rows for a tail", ha="center", transform=ax.transAxes)
    family = type(estimator._model().rule.family).__name__
    ax.set(
        xlabel=f"Fitted {family} quantile", ylabel="Observed quantile", title=f"Cluster {cluster}"
    )
    return ax


def plot_covering(
    estimator: Any, X: Any, *, levels: Sequence[float] = (0.1, 0.5, 0.9), ax: Axes | None = None
) -> Axes:
    """Plot 2-D rows by cluster, with contours of each cluster's covering probability.

    Parameters
    ----------
    estimator : GPDKMeans, GEVKMeans or MiniBatchGPDKMeans
        A fitted estimator.
    X : {array-like, sparse matrix} of shape (n_samples, 2)
        The rows.
    levels : sequence of float, default=(0.1, 0.5, 0.9)
        The probabilities at which contours are drawn.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, the current axes.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that were drawn on.
    """
    xs, ys, probabilities = _covering_grid(estimator, X)
    ax = ax or _current_axes()
    _scatter(ax, _dense(estimator, X), estimator.predict(X))
    keys = []
    for level, dashes in zip(sorted(levels, reverse=True), cycle(_DASHES)):
        keys += ax.plot(
            [], [], color="0.3", linestyle=dashes, linewidth=1.0, label=f"P = {level:g}"
        )
        for cluster, surface in enumerate(probabilities):
            if surface.min() < level < surface.max():
                colour = _style(cluster)["color"]
                ax.contour(
                    xs, ys, surface, [level], colors=colour, linestyles=dashes, linewidths=1.0
                )
    ax.legend(handles=keys, fontsize="small")
    ax.scatter(*estimator.cluster_centers_.T, marker="+", color="black", zorder=3)
    names = getattr(estimator, "feature_names_in_", ["Feature 1", "Feature 2"])
    ax.set_xlabel(names[0], parse_math=False)
    ax.set_ylabel(names[1], parse_math=False)
    return ax


def _current_axes() -> Axes:
    import matplotlib.pyplot as plt  # Slow to import, and not needed when the axes are given.

    return plt.gca()


def _style(cluster: int) -> dict[str, Any]:
    if cluster < 0:
        return {"color": "0.45", "marker": "x"}
    return {"color": _COLOURS[cluster % len(_COLOURS)], "marker": _MARKERS[cluster % len(_MARKERS)]}


def _scatter(ax: Axes, points: np.ndarray, labels: np.ndarray, size: float = 7.0) -> None:
    shown = sample_indices(len(points), _MOST_POINTS, 0)
    for cluster in np.unique(labels[shown]):
        x, y = points[shown[labels[shown] == cluster]].T
        width = 0.6 if cluster < 0 else 0.0
        ax.scatter(x, y, s=size, alpha=0.7, linewidths=width, label=str(cluster), **_style(cluster))


def _dense(estimator: Any, X: Any) -> np.ndarray:
    return dense(estimator._validated(X, reset=False))


def _model_of(estimator: Any) -> Model:
    model = estimator._model()
    if not isinstance(model, Model):
        raise ValueError(f"{type(estimator).__name__} has no single tail for a cluster to draw.")
    return model


def _covering_grid(estimator: Any, X: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return a grid over the rows, and each cluster's covering probability on it."""
    model = _model_of(estimator)
    n_features = model.centres.shape[1]
    if n_features != 2:
        raise ValueError(f"Contours need a model of 2 features, but this one has {n_features}.")
    points = _dense(estimator, X)
    margin = 0.08 * np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1.0)
    axes = np.linspace(points.min(axis=0) - margin, points.max(axis=0) + margin, _GRID_POINTS)
    xs, ys = np.meshgrid(*axes.T)
    probabilities = model.probabilities(np.column_stack([xs.ravel(), ys.ravel()]))
    return xs, ys, probabilities.T.reshape(-1, *xs.shape)


def _quantiles(estimator: Any, X: Any, cluster: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the fitted quantiles, and the sorted extremes that they should equal."""
    model = _model_of(estimator)
    family = model.rule.family
    k = len(model.centres)
    if not 0 <= cluster < k:
        raise ValueError(f"cluster must lie between 0 and {k - 1}, got {cluster}.")
    with open_rows(estimator._validated(X, reset=False), model.coords, k) as rows:
        centres, tails = model.inside(rows.coords)
        groups = rows.nearest(centres)
        distances = np.empty((1, rows.n_rows), rows.dtype)
        rows.measure(centres[[cluster]], distances)
    tail = tails[[cluster]]
    values, counts, _ = family.take_extremes(
        distances, groups, cluster, rows.coords.resolution, tail
    )
    observed = np.sort(values[0, : counts[0]])
    if family.has_threshold:  # The values are excesses.
        observed += tail[0, 0]
    loc, scale, shape = model.tails[cluster]
    levels = family.level((np.arange(len(observed)) + 0.5) / len(observed))
    return loc + scale * levels * exprel(shape * levels), observed * model.coords.unit
