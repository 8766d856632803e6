"""The page behind `--report`. It has no script, and needs no other file."""

from argparse import Namespace
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np

from evtkmeans._command.arguments import USUAL_LEVEL
from evtkmeans._command.findings import Findings
from evtkmeans._command.fitting import Choice
from evtkmeans._command.labelling import Labelled
from evtkmeans._command.profiles import Comparison, Trait, moments
from evtkmeans._command.report_map import MAP_ROWS, colour_of, map_of
from evtkmeans._data.matrices import dense
from evtkmeans._files.columns.features import Features
from evtkmeans._files.columns.recoding import Recoding
from evtkmeans._files.errors import printable
from evtkmeans._files.table import as_strings

MOST_OUTLIERS = 15
OUTLIER_COLUMNS = 3
MOST_LISTED = 200
MOST_COMPARED_CELLS = 20_000
MOST_CHARACTERS = 400


class Compared(NamedTuple):
    """The table of every cluster by every column, and how many columns it had no room for."""

    rows: list[list[Trait]]
    n_omitted: int


def page_of(
    arguments: Namespace,
    outcome: Labelled,
    recoding: Recoding,
    X: Any,
    choice: Choice,
    findings: Findings,
) -> str:
    """`X` holds the rows as they were clustered."""
    table = outcome.table
    level = outcome.level or USUAL_LEVEL
    pvalues = choice.fitted.outlier_pvalues(X) if outcome.pvalues is None else outcome.pvalues
    n_flagged = int(np.sum(pvalues < level))
    strongest = np.argsort(pvalues, kind="stable")[: min(MOST_OUTLIERS, n_flagged)]
    named = [profile.cluster for profile in findings.profiles]
    axis_names = recoding.names()
    for name, positions in outcome.features.vectors.items():
        for position in positions:
            axis_names[position] = name
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined, finalize=_shown
    )
    environment.filters["short"] = _shortened
    template = Path(__file__).with_suffix(".html").read_bytes().decode()
    return environment.from_string(template).render(
        name="standard input" if arguments.file == "-" else Path(arguments.file).name,
        arguments=arguments,
        outcome=outcome,
        n_rows=len(outcome.labels),
        choice=choice,
        findings=findings,
        compared=_compared(findings.comparison, named),
        warnings=[*(x for x in table.notes if x.startswith("Warning")), *findings.warnings()],
        notes=[note for note in table.notes if not note.startswith("Warning")][:MOST_LISTED],
        left_out=list(_showable(outcome.features).items()),
        n_excluded=len(outcome.features.excluded),
        most_listed=MOST_LISTED,
        level=level,
        n_flagged=n_flagged,
        outliers=_outliers(outcome, recoding, X, pvalues, strongest, findings),
        map=map_of(X, outcome.labels, strongest, axis_names, named),
        colour=colour_of,
    )


def _showable(features: Features) -> dict[str, str]:
    """Return the columns that were left out, but not by the user, and why."""
    return {name: why for name, why in features.left_out.items() if name not in features.excluded}


def _shown(value: Any) -> Any:
    return printable(value, kept="\t\r\n") if isinstance(value, str) else value


def _shortened(text: str) -> str:
    return text[:MOST_CHARACTERS] + "…" if len(text) > MOST_CHARACTERS else text


def _compared(comparison: Comparison, clusters: list[int]) -> Compared:
    """If there are too many columns, keep those in which the clusters differ most."""
    explained = comparison.sizes @ np.square(comparison.gaps[:, comparison.columns])
    most = min(MOST_LISTED, MOST_COMPARED_CELLS // len(clusters))
    columns = np.sort(comparison.columns[np.argsort(-explained, kind="stable")[:most]])
    rows = [[comparison.trait(cluster, column) for column in columns] for cluster in clusters]
    return Compared(rows, len(comparison.columns) - len(columns))


def _outliers(
    outcome: Labelled,
    recoding: Recoding,
    X: Any,
    pvalues: np.ndarray,
    rows: np.ndarray,
    findings: Findings,
) -> list[dict[str, Any]]:
    """Describe rows by their place, their name, and the cells that lie farthest from their kin."""
    table, features = outcome.table, outcome.features
    places = np.flatnonzero(outcome.kept)
    titles = recoding.titles(features)
    naming = [name for name, why in _showable(features).items() if why != "empty"][:1]
    if findings.texts:
        naming = [findings.texts.name]
    regular = pvalues >= np.median(pvalues)

    def cell(name: str, row: int) -> str:
        if table.sparse is not None and name in features.names:
            return f"{features.X[[row]][:, [features.names.index(name)]].sum():g}"
        if name in features.vectors or name not in table.names:
            return ""
        return as_strings(table.columns[table.names.index(name)][row : row + 1])[0].as_py()

    found = []
    for row, place in zip(rows, places[rows].tolist(), strict=True):
        is_kin = regular & (outcome.labels == outcome.labels[row])
        kin = np.flatnonzero(is_kin if is_kin.any() else regular)
        centre, _ = moments(X[kin[:MAP_ROWS]])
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
