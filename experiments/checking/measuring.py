"""Measure recorded cells again, by the names under which they were recorded."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd
from hydra.errors import MissingConfigException

from experiments.analysis.sweep import Sweep
from experiments.checking.cells import Cell, Recorded, by_run
from experiments.errors import UsageError
from experiments.planning import contracts, costs
from experiments.planning.configs import composed
from experiments.planning.plan import plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.running import scoring
from experiments.session import Session
from experiments.tally import Tally


@dataclass
class Measured:
    """Today's runs of a cell, the sweep that they are part of, and today's configs."""

    runs: pd.DataFrame
    sweep: Sweep
    dataset: Spec
    algo: Spec


def measure(session: Session, cells: Sequence[Cell]) -> dict[Cell, Measured]:
    """Cells that share their data and seeds are one sweep, and all are run cheapest first."""
    groups: dict[tuple, list[Cell]] = {}
    for cell in cells:
        groups.setdefault((cell.table, cell.dataset, cell.n_networks, *cell.seeds), []).append(cell)
    specs_under = functools.cache(session.specs.under)
    tallies = []
    for group in groups.values():
        table = group[0].table
        try:
            tallies.append(_tally(specs_under(table.sweep.protocol), group))
        except MissingConfigException as error:
            raise UsageError(
                f"{table.title} needs the config {error.missing_cfg_file}. "
                "If that is your own, name its folder with --config-dir."
            ) from error
    session.complete(sorted(tallies, key=_cost))

    measured = {}
    for group, tally in zip(groups.values(), tallies, strict=True):
        sweep = tally.sweep()
        (dataset,) = tally.plan.datasets.values()
        for cell in group:
            algo = tally.specs.algo(cell.entry, cell.dataset)  # Its name may have changed.
            runs = by_run(sweep.rows[sweep.rows.algo == algo.name])
            measured[cell] = Measured(runs, sweep, dataset, algo)
    return measured


def _tally(specs: Specs, group: list[Cell]) -> Tally:
    first = group[0]
    plan = plan_sweep(
        specs,
        [first.dataset],
        [cell.entry for cell in group],
        first.seeds,
        first.n_networks,
        redraw=first.table.sweep.redrawn,
    )
    return Tally(first.table.sweep.name, specs, plan, _metrics(first.table))


@functools.cache
def _metrics(table: Recorded) -> list[Spec]:
    """Resolve the metrics under their recorded names. A config may hold one of another name."""
    picks = [f"metric={value}" for key, value in table.sweep.overrides.items() if key == "metric"]
    specs = Specs(composed(picks), {}, picks)
    metrics = [replace(specs.metric(name), name=name) for name in table.metrics]
    for metric in metrics:
        contracts.check_metric(metric, scoring.RESERVED)
    return metrics


def _cost(tally: Tally) -> float:
    return sum(map(costs.of_column, tally.plan.columns))
