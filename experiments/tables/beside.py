"""Lay our scores out beside the published ones."""

import functools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from experiments.analysis.numbers import number
from experiments.analysis.scores import Scores
from experiments.tables import scores as layout
from experiments.tables.grid import Cell, Section, Table

DIFFERS = "≠"
BY_SPREAD = "≈"
KEY = (
    f"Our mean, and the paper's score in brackets. {DIFFERS} marks a pair that do not match, and "
    f"{BY_SPREAD} one that matches only because our scores spread so widely."
)


def table(scores: Scores, compact: bool = False, side_by_side: int = 2) -> Section:
    """Return every published score with ours, in the paper's layout. `compact` saves width."""
    notes = list(dict.fromkeys([*layout.notes_of(scores), *scores.sweep.problems()]))
    cells = scores.cells
    has_published = cells.groupby(["dataset", "algo"]).paper.transform("count") > 0
    shown = cells[has_published & cells.metric.isin(scores.judged.metric)]
    tables = _tables(scores, shown, side_by_side, compact)
    title = f"{scores.sweep.title}, beside the published ones"
    return Section(title, tables, notes, key=[KEY, layout.verdict_note(scores)])


def column(scores: Scores) -> Section:
    """Return one data set's scores, for a terminal. If the paper lacks any, all have a spread."""
    if scores.judged.empty:
        tables = layout.measured(scores).tables
        return Section("", tables, [layout.SCORES_NOTE, *layout.notes_of(scores)])
    notes = [KEY, *layout.notes_of(scores)]
    if len(scores.judged) == len(scores.cells):
        return Section("", _tables(scores, scores.cells, side_by_side=1, compact=True), notes)

    def show(cell: Any) -> Cell:
        ours = layout.measured_cell(scores, cell)
        return replace(ours, text=_mark(cell) + ours.text + _published(scores, cell))

    return Section("", layout.by_set(scores, scores.cells, show), [*notes, layout.SCORES_NOTE])


def summary(scores: Scores, others: Sequence[Scores] = ()) -> Section:
    """Return a line for each data set, with its matches. `others` are under other protocols."""
    judged, paper = scores.judged, scores.sweep.paper
    metric = judged.metric.iloc[0]
    algos = list(judged.algo.unique())
    proposed = [algo for algo in paper.proposed if algo in algos]
    foremost = proposed[-1] if proposed else judged.algo.value_counts(sort=False).idxmax()
    partners = [algo for algo in scores.sweep.pairs.get(foremost, []) if algo in algos]
    featured = [*partners[:1], foremost]
    is_proposed = judged.algo.isin(paper.proposed)
    rest = "Competitors" if paper.proposed else "Matches"
    groups = {"Proposed": judged[is_proposed], rest: judged[~is_proposed]}
    groups = {title: cells for title, cells in groups.items() if len(cells)}

    found = {(cell.dataset, cell.algo, cell.metric): cell for cell in judged.itertuples()}
    rows = []
    for dataset in judged.dataset.unique():
        shown = [found.get((dataset, algo, metric)) for algo in featured]
        pairs = [_pair(scores, cell, compact=False) if cell else Cell("–") for cell in shown]
        counts = [Cell(_matches(cells[cells.dataset == dataset])) for cells in groups.values()]
        rows.append([Cell(scores.sweep.datasets[dataset]), *pairs, *counts])
    if len(rows) > 1:
        totals = [Cell(_matches(cells)) for cells in groups.values()]
        rows.append([Cell("All"), *[Cell("")] * len(featured), *totals])

    labels = _labels(scores, judged)
    header = ["Data set", *(labels[algo] for algo in featured), *groups]
    notes = [
        f"Left: our {scores.sweep.metrics[metric]}, and the paper's in brackets. "
        f"{DIFFERS} differs; {BY_SPREAD} matches by spread.",
        f"Right: the scores that match, to within {layout.tolerance_in_words(scores)} or the noise "
        "between seeds.",
    ]
    if scores.favoured.algo.isin(featured).any():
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
    show = functools.partial(_pair, scores, compact=compact)
    metrics = [metric for metric in scores.metrics if metric in set(cells.metric)]
    labels = _labels(scores, scores.judged)
    return layout.by_set(scores, cells, show, side_by_side, labels, metrics)


def _labels(scores: Scores, cells: pd.DataFrame) -> dict[str, str]:
    """Return the algorithms' labels. Here they bear the dagger, which would crowd the cells."""
    tuned = set(scores.favoured.algo) & set(cells.algo)
    return {algo: label + "†" * (algo in tuned) for algo, label in scores.sweep.algos.items()}


def _pair(scores: Scores, cell: Any, compact: bool) -> Cell:
    published = _published(scores, cell)
    if cell.failed:
        return Cell(f"failed{published}", tone="failed")
    text = number(cell.mean, scores.form(cell)) + layout.exact_mark(scores, cell) + published
    if compact:
        return Cell(_mark(cell) + re.sub(r"\b0\.", ".", text), tone=cell.verdict)
    return Cell(f"{_mark(cell)} {text}".lstrip(), tone=cell.verdict)


def _published(scores: Scores, cell: Any) -> str:
    return "" if math.isnan(cell.paper) else f" ({number(cell.paper, scores.published_form(cell))})"


def _mark(cell: Any) -> str:
    if cell.by_spread:
        return BY_SPREAD
    return "" if cell.verdict in ("matches", "") else DIFFERS
