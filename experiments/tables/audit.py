"""Lay out the audit, from the frames that it publishes."""

import pandas as pd

from experiments.analysis.causes import Audit
from experiments.analysis.numbers import number
from experiments.tables.grid import Cell, Section, Table

CAUSES_NOTE = (
    "A score that matches under a fitted protocol has that protocol's setting as the cause. "
    "Another hypothesis that holds explains a score that it brings to a match, if it also "
    "accounts for the rest of that row. All were fitted to the paper: a cause is no proof of what "
    "the authors did, and none has any part in the table that is audited."
)
HYPOTHESES_NOTE = (
    "A hypothesis is judged against the table of one protocol. It gains the scores that "
    "differed and now match, and breaks those that matched and now differ. Chance is its mean gain "
    "on decoy scores, and p the probability of gaining as many on those. It holds if p < 0.05 and "
    "it gains more than it breaks."
)
IMPOSSIBLE_NOTE = (
    "No runs at all have these means, given the class sizes and the other scores of the row. "
    "Where either of two scores could be the wrong one, both are listed."
)
HEADINGS = {
    "title": "Meaning",
    "dataset": "Data set",
    "algo": "Algorithm",
    "trial": "Hypothesis",
    "cells": "Scores",
    "p": "p",
}


def overview(counts: pd.DataFrame, totals: pd.DataFrame) -> list[Section]:
    """Return the causes, and the totals of the hypotheses."""
    causes = _table(counts[["cause", "title", "cells"]], n_labels=2)
    shown = totals.drop(columns=["title", "evidence"], errors="ignore").assign(
        chance=totals.chance.map(lambda chance: number(chance, ".1f")),
        p=totals.p.map(number),
        holds=totals.holds.map({True: "yes", False: "no"}),
    )
    return [
        Section("Why scores differ", [causes], [CAUSES_NOTE]),
        Section("Hypotheses", [_table(shown, n_labels=1)], [HYPOTHESES_NOTE]),
    ]


def details(audit: Audit) -> list[Section]:
    """Return the impossible scores, and for each hypothesis the rows that it gains or breaks."""
    impossible = audit.impossible.assign(paper=audit.impossible.paper.map("{:.4f}".format))
    sections = [Section("Impossible scores", [_table(impossible, n_labels=3)], [IMPOSSIBLE_NOTE])]
    for hypothesis in audit.totals.itertuples():
        moves = _moves(audit.cells[audit.cells.trial == hypothesis.trial])
        if len(moves):
            title = f"{hypothesis.trial}: {hypothesis.title}"
            notes = [f"Evidence: {hypothesis.evidence}"] if hypothesis.evidence else []
            sections.append(Section(title, [_table(moves, n_labels=5)], notes))
    return sections


def _moves(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the metrics that one hypothesis gains and breaks, for each row where it does so."""
    rows = []
    for (dataset, algo, tried), row in cells.groupby(["dataset", "algo", "candidate"], sort=False):
        gained = ", ".join(row.metric[row.gained])
        broken = ", ".join(row.metric[row.broken])
        if gained or broken:
            rows.append((dataset, algo, tried, gained, broken))
    return pd.DataFrame(rows, columns=["dataset", "algo", "tried", "gained", "broken"])


def _table(frame: pd.DataFrame, n_labels: int) -> Table:
    header = [HEADINGS.get(column, column.capitalize()) for column in frame]
    rows = [[Cell(str(value)) for value in row] for row in frame.itertuples(index=False)]
    return Table(header, rows, n_labels=n_labels)
