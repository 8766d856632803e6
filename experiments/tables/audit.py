"""Lay out the audit, from the frames that it publishes."""

import pandas as pd

from experiments.analysis.causes import Audit
from experiments.tables.grid import Cell, Section, Table, number

CAUSES_NOTE = (
    "A cell that matches under the reconstructed protocol has its setting as the cause. "
    "Another trial that holds explains a cell that it brings to a match, if it also accounts for "
    "the rest of that row. All were fitted to the paper: a cause is no proof of what the authors "
    "did, and none has any part in our fair Table 1."
)
TRIALS_NOTE = (
    "A trial is judged against the table of one protocol. Of its cells, it gains those that "
    "differed and now match, and breaks those that matched and now differ. Chance is its mean gain "
    "on decoy figures, and p the probability of gaining as many on those. It holds if p < 0.05 and "
    "it gains more than it breaks."
)
IMPOSSIBLE_NOTE = (
    "No runs at all have these means, given the class sizes and the other figures of the row. "
    "Where either of two figures could be the wrong one, both are listed."
)


def overview(counts: pd.DataFrame, trials: pd.DataFrame) -> list[Section]:
    """Return the causes, and the trials' totals."""
    shown = trials.assign(
        chance=trials.chance.map(lambda x: number(x, ".1f")),
        p=trials.p.map(number),
        holds=trials.holds.map({True: "yes", False: "no"}),
    )
    return [
        Section(
            "Why cells differ", [_table(counts[["cause", "title", "cells"]], 2)], [CAUSES_NOTE]
        ),
        Section(
            "Trials",
            [_table(shown.drop(columns=["title", "evidence"], errors="ignore"), 1)],
            [TRIALS_NOTE],
        ),
    ]


def details(audit: Audit) -> list[Section]:
    """Return the impossible figures, and for each trial the rows that it gains or breaks."""
    figures = _table(audit.impossible.assign(paper=audit.impossible.paper.map("{:.4f}".format)), 3)
    sections = [Section("Impossible figures", [figures], [IMPOSSIBLE_NOTE])]
    for trial in audit.trials.itertuples():
        own = audit.cells[audit.cells.trial == trial.trial]
        rows = [
            [*names, *(", ".join(row.metric[row[move]]) for move in ("gained", "broken"))]
            for names, row in own.groupby(["dataset", "algo", "candidate"], sort=False)
            if (row.gained | row.broken).any()
        ]
        moves = pd.DataFrame(rows, columns=["dataset", "algo", "tried", "gained", "broken"])
        if rows:
            notes = [f"Evidence: {trial.evidence}"] if trial.evidence else []
            sections.append(Section(f"{trial.trial}: {trial.title}", [_table(moves, 5)], notes))
    return sections


def _table(frame: pd.DataFrame, n_labels: int) -> Table:
    names = {"title": "Meaning", "dataset": "Data set", "algo": "Algorithm", "p": "p"}
    rows = [[Cell(str(value)) for value in row] for row in frame.itertuples(index=False)]
    return Table([names.get(x, x.capitalize()) for x in frame], rows, n_labels=n_labels)
