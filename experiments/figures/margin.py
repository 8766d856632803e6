"""Figure 1: the centroid margin distance, drawn from a fit."""

import numpy as np
from matplotlib.patches import Circle

from evtkmeans._internal_api import scatter
from experiments.figures.common import files_of, fitted, new_figure, points_frame
from experiments.session import Files, Session


def draw(session: Session, name: str, caption: str, dataset: str, algo: str) -> Files:
    model, loaded = fitted(session, dataset, algo, session.seeds[0])
    X, centres = loaded.X, model.cluster_centers_
    distances = model.transform(X)
    groups = distances.argmin(axis=1)
    own = int(np.linalg.norm(centres, axis=1).argmin())  # The middle cluster has most to show.
    reach = np.where(groups == own, np.inf, distances[:, own])
    margin, threshold = reach.min(), -model.tails_[own, 0]

    figure = new_figure(7.5, 7.0)
    ax = figure.subplots()
    scatter(ax, X, groups, size=26)
    tail = ax.scatter(*X[reach < threshold].T, s=80, facecolors="none", edgecolors="0.2")
    for row in np.flatnonzero(reach < threshold):
        ax.plot(*np.column_stack([centres[own], X[row]]), color="0.75", linewidth=0.5, zorder=0)
    (line,) = ax.plot(*np.column_stack([centres[own], X[reach.argmin()]]), "k-", linewidth=2.2)
    rings = [
        ax.add_patch(Circle(centres[own], radius, fill=False, linestyle=dashes))
        for radius, dashes in ((margin, "--"), (threshold, ":"))
    ]
    marks = ax.scatter(*centres.T, marker="P", s=110, color="black", edgecolors="white", zorder=3)
    ax.set(xlabel="Feature 1", ylabel="Feature 2", aspect="equal")
    labels = [
        "Centres",
        f"Centroid margin distance D = {margin:.2f}",
        "No row of another group lies within D",
        f"GPD threshold, at the distance {threshold:.2f}",
        "Rows to which the tail is fitted",
    ]
    figure.legend(
        [marks, line, *rings, tail], labels, loc="outside lower center", ncols=2, frameon=False
    )
    plotted = points_frame(X, group=groups, distance=distances[:, own], in_tail=reach < threshold)
    return files_of(name, figure, caption, session.protocols, plotted=plotted)
