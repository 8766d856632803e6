"""What the figures share: their style, their files, and fitted models to draw from."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment
from sklearn.metrics.cluster import contingency_matrix

from experiments.analysis.sweep import Protocols, csv_text, protocol_notes
from experiments.planning import contracts, data
from experiments.planning.targets import build
from experiments.running.runs import fit
from experiments.session import Files, Session

DPI = 130


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def style_of(session: Session, algo: str) -> dict[str, Any]:
    """Return an algorithm's label, and the colour and marker that its config gives it."""
    spec = session.specs.algo(algo)
    style = {"marker": "."} | spec.about.get("style", {})
    size = 9 if style["marker"] == "*" else 5
    return style | {"label": spec.label, "markersize": size, "linewidth": 1.2}


def draw_curve(ax: Axes, points: pd.DataFrame, style: dict[str, Any], opacity: float) -> None:
    """Draw means against `value`, in a band of one standard deviation over the seeds."""
    x, mean, sd = points["value"], points["mean"], points["sd"].fillna(0.0)
    (line,) = ax.plot(x, mean, **style)
    ax.fill_between(x, mean - sd, mean + sd, color=line.get_color(), alpha=opacity, linewidth=0)


def mark_values(ax: Axes, values: list[float], label: str, scale: str) -> None:
    """Put a tick at each value that was measured."""
    ax.set_xscale(scale)
    ax.set_xticks(values, [f"{value:g}" for value in values])
    ax.minorticks_off()
    ax.set_xlabel(label)
    ax.grid(alpha=0.25)


def legend_below(figure: Figure, ax: Axes) -> None:
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False
    )


def fitted(session: Session, dataset: str, algo: str, seed: int) -> tuple[Any, data.Loaded]:
    """Make a run again to get its model, since the store keeps only labels."""
    contracts.check_algo(spec := session.specs.algo(algo, dataset))
    loaded = data.load(session.specs.dataset(dataset).settings)
    model = build(spec.settings, loaded.raw.n_clusters, seed)
    model.labels_ = fit(model, loaded.X).labels
    return model, loaded


def recoloured(labels: np.ndarray, classes: np.ndarray | None) -> np.ndarray:
    """Number each cluster as the class that it matches, so that colours agree between panels."""
    assert classes is not None
    clustered = labels >= 0
    names, codes = np.unique(labels[clustered], return_inverse=True)
    overlap = np.pad(contingency_matrix(codes, classes[clustered]), ((0, 0), (0, len(names))))
    result = labels.copy()
    result[clustered] = linear_sum_assignment(overlap, maximize=True)[1][codes]
    return result


def points_frame(X: np.ndarray, **labellings: Any) -> pd.DataFrame:
    return pd.DataFrame({"x": X[:, 0], "y": X[:, 1], **labellings}).round(4)


def files_of(
    name: str,
    figure: Figure | Callable[[], Figure],
    caption: str,
    protocols: Protocols,
    **tables: pd.DataFrame,
) -> Files:
    """Return the figure, its caption and its numbers. The table `plotted` takes its name."""
    notes = protocol_notes(protocols)

    def render(form: str, unstamped: str) -> bytes:
        drawn = figure if isinstance(figure, Figure) else figure()
        if "fair" not in protocols:  # A picture travels without its caption.
            drawn.suptitle(" ".join(notes), fontsize=8, parse_math=False)
        drawn.savefig(file := io.BytesIO(), format=form, dpi=DPI, metadata={unstamped: None})
        return file.getvalue()

    return {
        f"{name}.png": lambda: render("png", "Software"),
        f"{name}.pdf": lambda: render("pdf", "CreationDate"),
        f"{name}.txt": " ".join([caption.strip(), *notes]) + "\n",
        **{f"{name}_{k}.csv".replace("_plotted", ""): csv_text(v) for k, v in tables.items()},
    }
