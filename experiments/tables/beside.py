"""Lay our scores out beside the published ones."""

import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from experiments.analysis.scores import Scores
from experiments.analysis.summary import LEAST_TOLERANCE, is_evt, published_scores
from experiments.tables import scores as layout
from experiments.tables.grid import Cell, Section, Table, number

DIFFERS = "≠"
KEY_NOTE = f"Our mean, and the paper's score in brackets. {DIFFERS} marks a pair that do not match."


def table(scores: Scores, compact: bool = False, side_by_side: int = 2) -> Section:
    """Return every published score with ours, in the paper's layout. `compact` saves width."""
    notes = [KEY_NOTE, layout.VERDICT_NOTE, *layout.notes_of(scores), *scores.sweep.problems()]
    tables = _tables(scores, scores.judged, side_by_side, compact)
    title = f"{scores.sweep.title}, beside the published ones"
    return Section(title, tables, list(dict.fromkeys(notes)))


def column(scores: Scores) -> Section:
    """Return one data set's scores, for a terminal. One that the paper lacks has its spread."""
    if scores.judged.empty:
        tables = layout.measured(scores).tables
        return Section("", tables, [layout.SCORES_NOTE, *layout.notes_of(scores)])
    notes = [KEY_NOTE, *layout.notes_of(scores)]
    if len(scores.judged) < len(scores.cells):
        notes.append(layout.SCORES_NOTE)
    return Section("", _tables(scores, scores.cells, side_by_side=1, compact=True), notes)


def summary(scores: Scores, others: Sequence[Scores] = ()) -> Section:
    """Return a line for each data set, with its matches. `others` are under other protocols."""
    judged = scores.judged
    metric = judged.metric.iloc[0]
    algos = set(judged.algo)
    own = is_evt(judged.algo)
    # The paper's own methods come last in its order, and the foremost of them last of all.
    foremost = [algo for _, algo, _ in published_scores() if algo in algos][-1]
    partners = [algo for algo in scores.sweep.pairs.get(foremost, []) if algo in algos]
    featured = [*partners[:1], foremost]
    groups = {"EVT methods": judged[own], "Competitors": judged[~own]}
    groups = {title: cells for title, cells in groups.items() if len(cells)}

    found = {(cell.dataset, cell.algo, cell.metric): cell for cell in judged.itertuples()}
    rows = []
    for dataset in judged.dataset.unique():
        keys = [(dataset, algo, metric) for algo in featured]
        pairs = [_pair(found[key], compact=False) if key in found else Cell("–") for key in keys]
        counts = [Cell(_matches(cells[cells.dataset == dataset])) for cells in groups.values()]
        rows.append([Cell(scores.sweep.datasets[dataset]), *pairs, *counts])
    if len(rows) > 1:
        totals = [Cell(_matches(cells)) for cells in groups.values()]
        rows.append([Cell("All"), *[Cell("")] * len(featured), *totals])

    labels = _labels(scores, judged)
    header = ["Data set", *(labels[algo] for algo in featured), *groups]
    notes = [
        f"Left: our {scores.sweep.metrics[metric]}, with the paper's in brackets and {DIFFERS} if "
        "they do not match.",
        f"Right: the scores that match, to within {LEAST_TOLERANCE} or the noise between seeds.",
    ]
    if judged.tuned[judged.algo.isin(featured)].any():
        notes.append(layout.TUNED_NOTE)
    notes += scores.sweep.caveats()
    notes += [matches_line(other) for other in others if len(other.judged)]
    return Section("Beside the paper", [Table(header, rows)], [*notes, matches_line(scores)])


def matches_line(scores: Scores) -> str:
    """Return how many scores match, and under which protocol."""
    fitted = ", fitted to the paper" if scores.sweep.fitted else ""
    protocol = f"{scores.sweep.protocol.capitalize()} protocol{fitted}"
    return f"{protocol}: {_matches(scores.judged)} published scores match."


def _matches(cells: pd.DataFrame) -> str:
    return f"{(cells.verdict == 'matches').sum()} of {(cells.verdict != '').sum()}"


def _tables(scores: Scores, cells: pd.DataFrame, side_by_side: int, compact: bool) -> list[Table]:
    def show(cell: Any) -> Cell:
        if math.isnan(cell.paper):
            return layout.measured_cell(scores, cell)
        return _pair(cell, compact, layout.exact_mark(scores, cell))

    metrics = [metric for metric in scores.metrics if metric in set(cells.metric)]
    labels = _labels(scores, scores.judged)
    return layout.by_set(scores, cells, show, side_by_side, labels, metrics)


def _labels(scores: Scores, cells: pd.DataFrame) -> dict[str, str]:
    """Return the algorithms' labels. Here they bear the dagger, which would crowd the cells."""
    tuned = set(cells.algo[cells.tuned])
    return {algo: label + "†" * (algo in tuned) for algo, label in scores.sweep.algos.items()}


def _pair(cell: Any, compact: bool, marks: str = "") -> Cell:
    if cell.failed:
        return Cell(f"failed ({cell.paper:.4f})", tone="failed")
    text = f"{number(cell.mean)}{marks} ({number(cell.paper, '.4f')})"
    mark = "" if cell.verdict == "matches" else DIFFERS
    if compact:
        return Cell(mark + re.sub(r"\b0\.", ".", text), tone=cell.verdict)
    return Cell(f"{mark} {text}".lstrip(), tone=cell.verdict)
