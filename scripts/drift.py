"""Measure committed cells again, and compare them seed by seed."""

from pathlib import Path

import numpy as np
import pandas as pd

from experiments.analysis import summary
from experiments.analysis.sweep import Sweep, merged
from experiments.planning.configs import composed
from experiments.session import Session

# Another processor rounds differently, which now and then sends a seed to another local optimum.
# A change to an algorithm moves most seeds.
SEED_TOLERANCE = 0.002
MOVED_SHARE = 0.2
CELL = ["protocol", "dataset", "algo"]


def measure_again(committed: Sweep, datasets: list[str], algos: list[str], store: Path) -> Sweep:
    """Run the cells with today's code. `store` should be empty, or nothing is measured."""
    config = composed()
    config.store = str(store)
    session, sweeps = Session(config), []
    rows = committed.rows[committed.rows.dataset.isin(datasets) & committed.rows.algo.isin(algos)]
    for protocol, own in rows.groupby("protocol"):
        seeds = own.groupby(["dataset", "algo"], sort=False).seed.agg(lambda x: tuple(x.unique()))
        under = session.under(protocol)
        for some, cells in seeds.groupby(seeds):
            sweeps.append(under.cells(committed.name, cells.index, [*committed.metrics], some))
    return merged(sweeps)


def drifts(committed: Sweep, measured: Sweep) -> list[str]:
    """Return a line for each cell that has moved."""
    problems, before = [], dict(iter(committed.rows.groupby(CELL)))
    for (protocol, dataset, algo), new in measured.rows.groupby(CELL, sort=False):
        # Training is not the same to the bit on other hardware, so then only the means can agree.
        same_data = measured.data_notes.get(dataset) == committed.data_notes.get(dataset)
        for metric in committed.metrics:
            old = before[protocol, dataset, algo][metric].reset_index(drop=True)
            if _moved(old, new[metric].reset_index(drop=True).reindex(old.index), same_data):
                was, now = old.mean(), new[metric].mean()
                cell = f"{algo} on {dataset} ({protocol})"
                problems.append(f"{cell} drifted: {metric} was {was:.4f}, is {now:.4f}")
    return problems


def off_the_paper(measured: Sweep, datasets: list[str], algo: str) -> list[str]:
    """Return a line for each of these cells that is not the published figure to four decimals."""
    cells = summary.cells(measured).query("dataset in @datasets and algo == @algo")
    return [
        f"{algo} on {x.dataset}: {x.metric} is {x.mean:.4f}, and {x.paper:.4f} in the paper"
        for x in cells[~cells.exact].itertuples()
    ]


def _moved(old: pd.Series, new: pd.Series, same_data: bool) -> bool:
    close = np.isclose(old, new, rtol=0.0, atol=SEED_TOLERANCE, equal_nan=True)
    too_many_seeds = same_data and np.mean(~close) > MOVED_SHARE
    return bool(too_many_seeds or abs(old.mean() - new.mean()) > summary.tolerance(old.std()))
