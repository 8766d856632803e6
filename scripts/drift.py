"""Measure committed cells again, and compare them seed by seed."""

import io
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from datasets.dataset import DataUnavailableError
from experiments.analysis import summary
from experiments.analysis.sweep import Sweep, merged
from experiments.planning.configs import composed, plain
from experiments.planning.contracts import callable_for
from experiments.session import Session
from scripts.bench import streams
from scripts.bench.common import load
from scripts.quotes import ROOT

# Another processor rounds differently, which now and then sends a seed to another local optimum.
# A change to an algorithm moves most seeds.
SEED_TOLERANCE = 0.002
MOVED_SHARE = 0.2
CELL = ["protocol", "dataset", "algo"]
CHEAP_OUTLIER_SETS = {"calibration": ["unclustered d=2 step=1"], "unseen_class": ["vehicle"]}
CHEAP_STREAM = ("usps", "MiniBatchGPDKMeans")


@dataclass
class Verdict:
    """What a step of the check found, the data that it lacked, and how many runs it made."""

    problems: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    n_runs: int = 0


@dataclass(frozen=True)
class Cells:
    """Some cells of a committed table. None stands for all, and a count for the first so many."""

    table: str
    datasets: list[str] | int | None = None
    algos: list[str] | None = None
    redraw: bool = False  # Whether each seed draws its own data.
    exact: str = ""  # An algorithm whose scores on `datasets` are the paper's, to four decimals.

    def all_of_the_table(self) -> Self:
        return replace(self, datasets=None, algos=None, exact="")


def check_cells(cells: Cells) -> Verdict:
    committed = Sweep.load(ROOT / "results" / cells.table / "runs.csv")
    algos = cells.algos or list(committed.algos)
    datasets = cells.datasets
    if not isinstance(datasets, list):
        datasets = list(committed.datasets)[:datasets]
    absent = {*datasets, *algos} - {*committed.rows.dataset, *committed.rows.algo}
    if absent:
        return Verdict([f"results/{cells.table} has no runs of {', '.join(sorted(absent))}"])
    with tempfile.TemporaryDirectory() as store:
        measured = measure_again(committed, datasets, algos, Path(store), cells.redraw)
    missing = measured.missing
    measured.missing = {}  # The caller decides whether that is a problem.
    problems = measured.problems() + drifts(committed, measured)
    if cells.exact:
        problems += off_the_paper(measured, datasets, cells.exact)
    return Verdict([f"{cells.table}: {line}" for line in problems], missing, len(measured.rows))


def measure_again(
    committed: Sweep, datasets: list[str], algos: list[str], store: Path, redraw: bool = False
) -> Sweep:
    """Run the cells with today's code. `store` should be empty, or nothing is measured."""
    config = composed(["executor.workers=1"])
    config.store = str(store)
    session = Session(config)
    metrics = [*committed.metrics] or ["acc"]  # A table of times has none.
    rows = committed.rows[committed.rows.dataset.isin(datasets) & committed.rows.algo.isin(algos)]
    sweeps = []
    for protocol, own in rows.groupby("protocol"):
        seeds = own.groupby(["dataset", "algo"], sort=False).seed.agg(lambda x: tuple(x.unique()))
        under = session.under(protocol)
        for some, cells in seeds.groupby(seeds):
            sweeps.append(under.cells(committed.name, cells.index, metrics, some, redraw=redraw))
    return merged(sweeps)


def drifts(committed: Sweep, measured: Sweep) -> list[str]:
    """Return a line for each cell that has moved. Of a table of times, the iterations count."""
    before = dict(iter(committed.rows.groupby(CELL)))
    problems = []
    for (protocol, dataset, algo), new in measured.rows.groupby(CELL, sort=False):
        # Training is not the same to the bit on other hardware, so then only the means can agree.
        same_data = measured.data_notes.get(dataset) == committed.data_notes.get(dataset)
        for metric in committed.metrics or ["n_iter"]:
            old = before[protocol, dataset, algo][metric].reset_index(drop=True)
            again = new[metric].reset_index(drop=True).reindex(old.index)
            problems += _drift(f"{algo} on {dataset} ({protocol})", metric, old, again, same_data)
    return problems


def check_outliers(full: bool) -> Verdict:
    """Measure the p-values again. They are no labellings, so they are not kept as runs."""
    config = composed(["experiment=outliers"])
    settings = plain(config.experiment)
    if not full:
        settings |= CHEAP_OUTLIER_SETS | {"wild_rows": []}
    try:
        files = callable_for("outliers", settings, 1)(Session(config))
    except DataUnavailableError as error:
        return Verdict(missing={"the data of the outliers": str(error)})
    measured = pd.read_csv(io.StringIO(files["trials.csv"]))
    committed = pd.read_csv(ROOT / "results" / "outliers" / "trials.csv")
    keys = ["task", "dataset", "algo", "fact"]
    both = measured.merge(committed, "left", [*keys, "seed"], suffixes=("", "_before"))
    problems = []
    for (_, dataset, algo, fact), cell in both.groupby(keys, sort=False):
        problems += _drift(f"outliers: {algo} on {dataset}", fact, cell.value_before, cell.value)
    return Verdict(problems, n_runs=len(measured.drop_duplicates([*keys[:3], "seed"])))


def check_streams(full: bool) -> Verdict:
    """Measure the accuracies of that benchmark again. Its times belong to one machine."""
    committed = pd.read_csv(ROOT / "results" / "bench" / "streams_runs.csv")
    cells = dict(iter(committed.groupby(["dataset", "estimator"], sort=False)))
    chosen = list(cells) if full else [CHEAP_STREAM]
    verdict = Verdict()
    for dataset, estimator in chosen:
        cell = cells[dataset, estimator]
        try:
            loaded = load(dataset)
        except DataUnavailableError as error:
            verdict.missing[dataset] = str(error)
            continue
        again = pd.DataFrame(streams.one_run(loaded, estimator, seed) for seed in cell.seed)
        verdict.n_runs += len(again)
        name = f"bench: {estimator} on {dataset}"
        for score in streams.SCORES:
            verdict.problems += _drift(name, score, cell[score], again[score])
    return verdict


def off_the_paper(measured: Sweep, datasets: list[str], algo: str) -> list[str]:
    """Return a line for each of these cells that is not the published score to four decimals."""
    cells = summary.cells(measured)
    wrong = cells[cells.dataset.isin(datasets) & (cells.algo == algo) & ~cells.exact.astype(bool)]
    return [
        f"{algo} on {x.dataset}: {x.metric} is {x.mean:.4f}, and {x.paper:.4f} in the paper"
        for x in wrong.itertuples()
    ]


def _drift(
    cell: str, score: str, old: pd.Series, new: pd.Series, same_data: bool = True
) -> list[str]:
    """Return a line if a cell's seeds, or their mean, have moved."""
    close = np.isclose(old, new, rtol=0.0, atol=SEED_TOLERANCE, equal_nan=True)
    n_moved = np.count_nonzero(~close)
    too_many_seeds = same_data and n_moved / len(close) > MOVED_SHARE
    if too_many_seeds or abs(old.mean() - new.mean()) > summary.tolerance(old.std()):
        change = f"{score} was {old.mean():.4f}, is {new.mean():.4f}"
        return [f"{cell} drifted: {change}, and {n_moved} of {len(close)} seeds moved"]
    return []
