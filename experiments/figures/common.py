"""What the figures share: their size and style, their files, and fitted models to draw from."""

import functools
import io
from collections.abc import Callable, Sequence
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from experiments.analysis.paths import shortened
from experiments.analysis.sweep import Protocols, are_plain, csv_text, protocol_notes
from experiments.errors import UsageError
from experiments.output import Files
from experiments.planning import contracts, data
from experiments.planning.targets import build
from experiments.running.runs import fit
from experiments.session import Session

# The widths of one column and of the page in IEEE's journals, in inches.
COLUMN = 3.48
PAGE = 7.13
PNG_DPI = 200
PDF_DPI = 300  # Of the clouds of points, which would be slow to show as vectors.
STYLE = {
    "pdf.fonttype": 42,  # TrueType. Many journals refuse the default, Type 3.
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.4,
    "text.parse_math": False,  # A name may hold a dollar sign.
    "axes.formatter.use_mathtext": False,
}
# Okabe and Ito's colours, for lines whose config gives them none.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "os^Dv<>PX"
THIN_LINES = {"linewidth": 0.7, "markeredgewidth": 0.6}
MOST_CURVES_WITH_BARS = 4
BAR_GAP = 1.6  # In points.


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def lettered(index: int, title: str) -> str:
    """Return the title of a panel, such as "(b) Features"."""
    return f"({ascii_lowercase[index % 26]}) {title}"


def nth_style(index: int, label: str) -> dict[str, Any]:
    colour = COLOURS[index % len(COLOURS)]
    marker = MARKERS[index % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 3, "label": label}


def style_of(session: Session, algo: str) -> dict[str, Any]:
    """Return an algorithm's label, and the colour and marker that its config gives it."""
    spec = session.specs.algo(algo)
    style = {"marker": "."} | spec.about.get("style", {})
    return style | {"label": spec.label, "markersize": 4.5 if style["marker"] == "*" else 2.8}


def draw_curves(ax: Axes, curves: Sequence[tuple[pd.DataFrame, dict[str, Any]]]) -> None:
    """Draw means against `value`, with bars of one standard deviation either way.

    A few curves each have their own bars, shifted so that none hides another. Those of many would
    hide the curves, so they share one grey bar at each value: the median.
    """
    has_own_bars = len(curves) <= MOST_CURVES_WITH_BARS
    for place, (points, style) in enumerate(curves):
        (line,) = ax.plot(points["value"], points["mean"], **(THIN_LINES | style))
        if has_own_bars:
            shift = (place - (len(curves) - 1) / 2) * BAR_GAP
            _draw_bars(ax, points, line.get_color(), shift)
    if not has_own_bars:
        by_value = pd.concat(points for points, _ in curves).groupby("value", as_index=False)
        bars = _draw_bars(ax, by_value[["mean", "sd"]].median(), "0.8", 0.0)
        bars.set(linewidth=5, zorder=1, label="Median standard deviation")


def _draw_bars(ax: Axes, points: pd.DataFrame, colour: Any, shift: float) -> Any:
    """`shift` is sideways, in points."""
    sd = points["sd"].fillna(0.0)
    bars = ax.vlines(
        points["value"], points["mean"] - sd, points["mean"] + sd, colour, linewidth=0.7
    )
    bars.set_transform(ax.transData + ScaledTranslation(shift / 72, 0, ax.figure.dpi_scale_trans))
    return bars


def mark_values(ax: Axes, values: Sequence[float], label: str, scale: str) -> None:
    """Put a tick at each value that was measured."""
    ax.set_xscale(scale)
    ax.set_xticks(values, [f"{value:g}" for value in values])
    ax.minorticks_off()
    ax.set_xlabel(label)
    ax.grid(axis="y", alpha=0.4)


def legend_below(figure: Figure, n_columns: int = 4) -> None:
    keys: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=n_columns, columnspacing=1)


def fitted(session: Session, dataset: str, algo: str, seed: int) -> tuple[Any, data.Loaded]:
    """Make a run again to get its model, since the store keeps only labels."""
    spec = session.specs.algo(algo, dataset)
    contracts.check_algo(spec)
    loaded = data.load(session.specs.dataset(dataset).settings)
    model = build(spec.settings, loaded.raw.n_clusters, seed)
    model.labels_ = fit(model, loaded.X).labels
    return model, loaded


def check_planar(session: Session, dataset: str) -> None:
    """Refuse a data set that cannot be drawn as points in the plane."""
    n_features = data.load(session.specs.dataset(dataset).settings).X.shape[1]
    if n_features != 2:
        raise UsageError(f"this figure needs 2 features, but {dataset} has {n_features}.")


def recoloured(labels: np.ndarray, classes: np.ndarray | None) -> np.ndarray:
    """Number each cluster as the class that it matches, so that colours agree between panels."""
    assert classes is not None
    clustered = labels >= 0
    names, codes = np.unique(labels[clustered], return_inverse=True)
    overlap = contingency_matrix(codes, classes[clustered])
    overlap = np.pad(overlap, ((0, 0), (0, len(names))))  # Spare numbers, for clusters left over.
    _, numbers = linear_sum_assignment(overlap, maximize=True)
    result = labels.copy()
    result[clustered] = numbers[codes]
    return result


def points_frame(X: np.ndarray, **labellings: Any) -> pd.DataFrame:
    return pd.DataFrame({"x": X[:, 0], "y": X[:, 1], **labellings}).round(4)


def files_of(
    name: str,
    draw: Callable[[], Figure],
    caption: str,
    protocols: Protocols,
    **tables: pd.DataFrame,
) -> Files:
    """Return the figure, its caption and its numbers. The table `plotted` takes its name.

    The figure is drawn only when one of its files is wanted.
    """
    notes = protocol_notes(protocols)

    @functools.cache
    def figure() -> Figure:
        drawn = draw()
        if not are_plain(protocols):  # A picture travels without its caption.
            drawn.suptitle(" ".join(notes), fontsize=7, wrap=True)
        return drawn

    @functools.cache
    def render(form: str, dpi: int, stamp: str) -> bytes:
        file = io.BytesIO()
        with matplotlib.rc_context(STYLE):
            figure().savefig(file, format=form, dpi=dpi, metadata={stamp: None})
        return file.getvalue()

    files: dict[str, Any] = {
        f"{name}.png": lambda: render("png", PNG_DPI, "Software"),
        f"{name}.pdf": lambda: render("pdf", PDF_DPI, "CreationDate"),
        f"{name}.txt": " ".join([shortened(caption.strip()), *notes]) + "\n",
    }
    for key, table in tables.items():
        stem = name if key == "plotted" else f"{name}_{key}"
        files[f"{stem}.csv"] = csv_text(table)
    return files
