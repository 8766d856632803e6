"""Measure recorded cells again, by the names under which they were recorded."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import pandas as pd
from hydra.errors import MissingConfigException

from experiments.analysis.sweep import Sweep
from experiments.checking.cells import Cell, Recorded, by_run
from experiments.errors import UsageError
from experiments.planning.configs import composed
from experiments.planning.plan import Plan, plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.session import Session


@dataclass
class Measured:
    """Today's runs of a cell, the sweep that they are part of, and today's configs."""

    runs: pd.DataFrame
    sweep: Sweep
    dataset: Spec
    algo: Spec


def measure(session: Session, cells: Sequence[Cell]) -> dict[Cell, Measured]:
    """Cells that share their data and seeds are one column of a sweep."""
    groups: dict[tuple, list[Cell]] = {}
    datasets = [cell.dataset for cell in cells]
    # The cells of one data set go together, so that it is loaded once.
    for cell in sorted(cells, key=lambda cell: datasets.index(cell.dataset)):
        groups.setdefault((cell.table, cell.dataset, cell.n_networks, *cell.seeds), []).append(cell)
    specs_under = functools.cache(session.specs.under)
    plans = [_plan(specs_under, group) for group in groups.values()]
    session.look_ahead([column for plan in plans for column in plan.columns])

    measured = {}
    for group, plan in zip(groups.values(), plans, strict=True):
        *_, sweep = session.measure(plan)
        (column,) = plan.columns
        for cell in group:
            algo = plan.specs.algo(cell.entry, cell.dataset)  # Its name may have changed.
            runs = by_run(sweep.rows[sweep.rows.algo == algo.name])
            measured[cell] = Measured(runs, sweep, column.dataset, algo)
    return {cell: measured[cell] for cell in cells}


def _plan(specs_under: Callable[[str], Specs], group: list[Cell]) -> Plan:
    first = group[0]
    recorded = first.table.sweep
    try:
        return plan_sweep(
            recorded.name,
            specs_under(recorded.protocol),
            [first.dataset],
            [cell.entry for cell in group],
            _metrics(first.table),
            first.seeds,
            first.n_networks,
            redraw=recorded.redrawn,
        )
    except MissingConfigException as error:
        raise UsageError(
            f"{first.table.title} needs the config {error.missing_cfg_file}. "
            "If that is your own, name its folder with --config-dir."
        ) from error


@functools.cache
def _metrics(table: Recorded) -> list[Spec]:
    """Resolve the metrics under their recorded names. A config may hold one of another name."""
    picks = [f"metric={value}" for key, value in table.sweep.overrides.items() if key == "metric"]
    specs = Specs(composed(picks), {}, picks)
    return [replace(specs.metric(name), name=name) for name in table.metrics]
