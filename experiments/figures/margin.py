"""Figure 1: the centroid margin distance, drawn from a fit."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from evtkmeans._internal_api import scatter
from experiments.figures import common
from experiments.figures.common import COLUMN, files_of, fitted, new_figure, points_frame
from experiments.output import Files
from experiments.session import Session


def draw(session: Session, name: str, caption: str, dataset: str, algo: str) -> Files:
    common.check_planar(session, dataset)
    model, loaded = fitted(session, dataset, algo, session.seeds[0])
    X = loaded.X
    centres = model.cluster_centers_
    distances = model.transform(X)
    groups = distances.argmin(axis=1)
    own = int(np.linalg.norm(centres, axis=1).argmin())  # The middle cluster has most to show.
    outsiders = np.where(groups == own, np.inf, distances[:, own])
    margin = outsiders.min()
    threshold = -model.tails_[own, 0]
    in_tail = outsiders < threshold

    def picture() -> Figure:
        figure = new_figure(COLUMN, 3.7)
        ax = figure.subplots()
        scatter(ax, X, groups, size=8)
        tail = ax.scatter(*X[in_tail].T, s=26, facecolors="none", edgecolors="0.2", linewidths=0.5)
        for row in X[in_tail]:
            ax.plot(*np.column_stack([centres[own], row]), color="0.75", linewidth=0.4, zorder=0)
        (line,) = ax.plot(*np.column_stack([centres[own], X[outsiders.argmin()]]), "k", lw=1.4)
        rings = [
            ax.add_patch(Circle(centres[own], radius, fill=False, linestyle=dashes, linewidth=0.7))
            for radius, dashes in ((margin, "--"), (threshold, ":"))
        ]
        marks = ax.scatter(*centres.T, marker="P", s=40, c="k", edgecolors="w", lw=0.5, zorder=3)
        ax.set(xlabel="Feature 1", ylabel="Feature 2", aspect="equal")
        keys = {
            "Centres": marks,
            f"Centroid margin distance, D = {margin:.2f}": line,
            "No row of another group lies within D": rings[0],
            f"The GPD's threshold, at the distance {threshold:.2f}": rings[1],
            "Rows to which the tail is fitted": tail,
        }
        figure.legend(keys.values(), keys, loc="outside lower center")
        return figure

    plotted = points_frame(X, group=groups, distance=distances[:, own], in_tail=in_tail)
    return files_of(name, picture, caption, session.protocols, plotted=plotted)
