"""Guess what a column will cost, in seconds of one core. That only orders the work."""

import functools
import math
import statistics
from collections.abc import Iterable

import pandas as pd

from experiments.planning import needs
from experiments.planning.configs import CONF
from experiments.planning.plan import Column

# What a typical algorithm of Table 1 takes: for any run, and for each value of the data.
SECONDS_A_RUN = 0.01
SECONDS_A_VALUE = 3e-7
CORES = 2  # On which a config's `minutes_to_prepare` are given.


def cheapest_first(columns: Iterable[Column]) -> list[Column]:
    """Order the columns of one protocol. Those on further networks come last."""
    return sorted(columns, key=lambda column: (column.network, of_column(column)))


def of_column(column: Column) -> float:
    runs = sum(of_run(column, row.algo) for row in column.expected_rows())
    return of_preparing(column) + runs


def of_preparing(column: Column) -> float:
    """Return the cost of training, or of any other slow loading. It is 0 if there is none."""
    about, settings = column.dataset.about, column.settings
    if needs.is_learned(settings):
        minutes = about.get("minutes_to_prepare", 1) if needs.untrained(settings) else 0
    else:
        minutes = about.get("minutes_to_prepare", 1 if "recipe" in settings else 0)
    return 60.0 * CORES * minutes


def of_run(column: Column, algo: str) -> float:
    """Return what this run took for the committed results, or else a guess from the data's size."""
    took = _committed_seconds().get(column.dataset.name)
    if took is None:
        return SECONDS_A_RUN + SECONDS_A_VALUE * _count_values(column)
    if (column.protocol, algo) in took:
        return took[column.protocol, algo]
    alike = [seconds for (_, other), seconds in took.items() if other == algo]
    return min(alike) if alike else statistics.median(took.values())


def _count_values(column: Column) -> int:
    """Return the size of the data. They are loaded for that only if that takes no waiting."""
    if column.n_values is None:
        files = needs.remote_files(column.settings)
        if files or of_preparing(column):
            column.n_values = sum(math.prod(file.shape) for file in files)
        else:
            column.load()
    return column.n_values or 0


@functools.cache
def _committed_seconds() -> dict[str, dict[tuple[str, str], float]]:
    """Return the mean times in `results/`, by data set. A wheel has none."""
    cell = ["dataset", "protocol", "algo"]
    paths = sorted((CONF.parent / "results").rglob("runs.csv"))
    tables = [pd.read_csv(path, usecols=lambda name: name in {*cell, "seconds"}) for path in paths]
    if not tables:
        return {}
    means = pd.concat(tables).groupby(cell).seconds.mean().dropna()
    return {dataset: own.droplevel(0).to_dict() for dataset, own in means.groupby("dataset")}
