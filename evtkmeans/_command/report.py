"""The page behind `--report`. It has no script, and needs no other file."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from sklearn.decomposition import PCA

from evtkmeans._command.advice import Stability
from evtkmeans._command.arguments import USUAL_LEVEL
from evtkmeans._command.fitting import Choice
from evtkmeans._command.labelling import Labelled
from evtkmeans._command.profiles import Profile, moments
from evtkmeans._data.matrices import dense
from evtkmeans._data.sampling import sample_indices
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.table import as_strings
from evtkmeans.plot import _COLOURS

MAP_ROWS, MAP_ROWS_PER_CLUSTER = 4000, 20
MAP_SIZE = np.array([720, 440])
MOST_OUTLIERS, OUTLIER_COLUMNS = 15, 3
MOST_LISTED = 200
MOST_CHARACTERS = 400


def page_of(
    arguments: Namespace,
    outcome: Labelled,
    recoding: Recoding,
    X: Any,
    choice: Choice,
    profiles: list[Profile],
    stability: Stability | None,
    advice: list[str],
) -> str:
    """`X` holds the rows as they were clustered."""
    table, level = outcome.table, outcome.level or USUAL_LEVEL
    pvalues = choice.fitted.outlier_pvalues(X) if outcome.pvalues is None else outcome.pvalues
    strongest = np.argsort(pvalues, kind="stable")[: min(MOST_OUTLIERS, np.sum(pvalues < level))]
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined, finalize=_shortened
    )
    template = Path(__file__).with_suffix(".html").read_bytes().decode()
    return environment.from_string(template).render(
        name="standard input" if arguments.file == "-" else Path(arguments.file).name,
        arguments=arguments,
        outcome=outcome,
        n_rows=len(outcome.labels),
        choice=choice,
        profiles=profiles,
        stability=stability,
        advice=[*(note for note in table.notes if note.startswith("Warning")), *advice],
        notes=[note for note in table.notes if not note.startswith("Warning")][:MOST_LISTED],
        left_out=list(outcome.features.left_out.items()),
        most_listed=MOST_LISTED,
        level=level,
        n_flagged=int(np.sum(pvalues < level)),
        outliers=_outliers(outcome, recoding, X, pvalues, strongest),
        map=_map(X, outcome.labels, strongest, recoding.names(), [x.cluster for x in profiles]),
        colour=lambda cluster: _COLOURS[cluster % len(_COLOURS)],
    )


def _shortened(value: Any) -> Any:
    is_long = isinstance(value, str) and len(value) > MOST_CHARACTERS
    return value[:MOST_CHARACTERS] + "…" if is_long else value


def _outliers(
    outcome: Labelled, recoding: Recoding, X: Any, pvalues: np.ndarray, rows: np.ndarray
) -> list[dict[str, Any]]:
    """Describe rows by their place, their name, and the cells that lie farthest from their kin."""
    table, features, places = outcome.table, outcome.features, np.flatnonzero(outcome.kept)
    titles = [*recoding.numbers, *(name for name, own in recoding.categories.items() for _ in own)]
    naming = [name for name, why in features.left_out.items() if why != "empty"][:1]
    regular, found = pvalues >= np.median(pvalues), []

    def cell(name: str, row: int) -> str:
        if table.sparse is not None and name in features.names:
            return f"{features.X[[row]][:, [features.names.index(name)]].sum():g}"
        if name not in table.names:
            return ""
        return as_strings(table.columns[table.names.index(name)][row : row + 1])[0].as_py()

    for row, place in zip(rows, places[rows].tolist(), strict=True):
        kin = np.flatnonzero(regular & (outcome.labels == outcome.labels[row]))[:MAP_ROWS]
        centre = moments(X[kin if len(kin) else np.flatnonzero(regular)[:MAP_ROWS]])[0]
        gaps = np.abs(dense(X[[row]])[0] - centre)
        ranked = np.argsort(-gaps, kind="stable")[:OUTLIER_COLUMNS]
        odd = dict.fromkeys(titles[column] for column in ranked if gaps[column] >= gaps.max() / 3)
        found.append(
            {
                "place": table.place(place),
                "name": "".join(cell(name, place) for name in naming),
                "cluster": outcome.labels[row],
                "pvalue": pvalues[row],
                "cells": [(name, cell(name, place)) for name in odd],
            }
        )
    return found


def _map(
    X: Any, labels: np.ndarray, ringed: np.ndarray, names: list[str], named: list[int]
) -> dict[str, Any]:
    """Return the places of some rows on the page. Each of the `named` clusters has a few."""
    members = (np.flatnonzero(labels == cluster) for cluster in named)
    each = [own[sample_indices(len(own), MAP_ROWS_PER_CLUSTER, 0)] for own in members]
    shown = np.unique(np.concatenate([sample_indices(len(labels), MAP_ROWS, 0), ringed, *each]))
    points, is_ringed = X[shown], np.isin(shown, ringed)
    if X.shape[1] == 1 or len(shown) < 3:
        spread = labels[shown] + 0.5 * np.random.default_rng(0).random(len(shown))
        points, axes = np.column_stack([dense(points[:, [0]]), spread]), [names[0], "the cluster"]
    elif X.shape[1] == 2:
        points, axes = dense(points), names
    else:
        with np.errstate(invalid="ignore"):
            pca = PCA(2, random_state=0).fit(
                points[~is_ringed] if (~is_ringed).sum() > 2 else points
            )
        leading = np.argsort(-np.abs(pca.components_), axis=1)[:, :2]
        axes = [
            f"a mix led by {names[first]} and {names[second]}, with {share:.0%} of the variance"
            for (first, second), share in zip(
                leading, np.nan_to_num(pca.explained_variance_ratio_), strict=True
            )
        ]
        points = pca.transform(points)
    # Far rows are drawn at the edge, or they would squeeze the others into a dot.
    low, high = np.quantile(
        points[~is_ringed] if (~is_ringed).any() else points, [0.002, 0.998], axis=0
    )
    width = np.where(high > low, high - low, 1.0)
    unit = 0.02 + 0.96 * np.clip(0.1 + 0.8 * (points - low) / width, 0.0, 1.0)
    places = (np.column_stack([unit[:, 0], 1.0 - unit[:, 1]]) * MAP_SIZE).round(1)
    own = {int(cluster): places[labels[shown] == cluster] for cluster in np.unique(labels[shown])}
    return {
        "size": MAP_SIZE,
        "count": len(shown),
        "radius": 4.5 if len(shown) < 300 else 2.2,
        "clusters": own,
        "middles": {cluster: np.median(own[cluster], axis=0).round(1) for cluster in named},
        "ringed": places[is_ringed],
        "axes": axes,
    }
