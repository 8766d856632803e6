"""Measure the runs that some cells ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from experiments.analysis.sweep import Sweep
from experiments.checking.cells import Cell, by_run
from experiments.planning.plan import Column, Plan
from experiments.session import Session


@dataclass
class Measured:
    """Today's runs of a cell, and the sweep that they are part of."""

    runs: pd.DataFrame
    sweep: Sweep


def measure(session: Session, cells: Sequence[Cell]) -> dict[Cell, Measured]:
    """Cells that share their data and seeds are one column of a sweep."""
    groups: dict[tuple, list[Cell]] = {}
    datasets = [cell.dataset.name for cell in cells]
    # The cells of one data set go together, so that it is loaded once.
    for cell in sorted(cells, key=lambda cell: datasets.index(cell.dataset.name)):
        groups.setdefault((cell.record, cell.dataset.name, *cell.asked), []).append(cell)
    plans = [_plan(group) for group in groups.values()]
    for plan in plans:
        session.prepare(plan)
    session.look_ahead([column for plan in plans for column in plan.columns])

    measured = {}
    for group, plan in zip(groups.values(), plans, strict=True):
        sweep = session.whole(plan)
        for cell in group:
            measured[cell] = Measured(by_run(sweep.rows[sweep.rows.algo == cell.algo.name]), sweep)
    return {cell: measured[cell] for cell in cells}


def _plan(group: list[Cell]) -> Plan:
    first = group[0]
    versions = [first.versions[slot] for slot in first.asked]
    algos = [cell.algo for cell in group]
    column = Column(first.dataset, versions, algos, least_rows=first.column.least_rows)
    return replace(first.plan, columns=[column])
