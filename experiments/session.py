"""What an experiment works with: it asks for sweeps, and gets them planned, run and scored."""

import copy
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from omegaconf import DictConfig, ListConfig

from datasets.cache import cache_folder
from datasets.missing import Causes, explanation
from experiments.analysis.sweep import DECIMALS, Protocols, Sweep, entry_of
from experiments.errors import UsageError
from experiments.executors import local
from experiments.executors.slurm import check_training
from experiments.planning import contracts, protocols
from experiments.planning.configs import plain
from experiments.planning.costs import cheapest_first
from experiments.planning.plan import Column, Wanted, plan_sweep, runs_of
from experiments.planning.specs import Spec, Specs
from experiments.running import scoring, sweeps
from experiments.running.runs import Outcome
from experiments.running.schedule import Schedule
from experiments.running.store import Store
from experiments.tally import Tally

LOCAL_EXECUTOR = "experiments.executors.local.execute"
LEAST_TEXT_WIDTH = 200  # A smaller number is likely to be in inches or millimetres.
# What an experiment returns: names, and their text or a function that renders them.
Files = Mapping[str, str | Callable[[], bytes]]
Shown = tuple[Sequence[Any], Sequence[str]]  # Sections, and the notes below them.
OnColumn = Callable[[list[Sweep], Column], None]  # Is given the sweeps so far, and their newest.


class Session:
    """Holds the command's settings, and notes each problem that its sweeps meet."""

    def __init__(self, config: DictConfig, specs: Specs | None = None) -> None:
        self.config = config
        self.specs = specs or Specs(config, {})
        self.store = Store(Path(str(config.store or cache_folder() / "runs")).expanduser())
        self.seeds = seeds_of(config.seeds)
        self.text_width = _checked_width(config.text_width)
        self.jobs: list[Sweep] = []  # Those of a multirun that is laid out again.
        self.failures: list[str] = []
        self.missing: dict[str, Causes] = {}  # Data sets, and why.
        self.summaries: list[Shown] = []
        self.conclusions: list[Shown] = []
        # Takes what is done so far: files, and then tables and notes. By default nobody listens.
        self.interim: Callable[[Files, Sequence[Any], Sequence[str]], None] = lambda *_: None

    @property
    def protocol(self) -> str:
        return self.specs.protocol["name"]

    @property
    def protocols(self) -> Protocols:
        return protocols.described(self.specs.protocol)

    @property
    def problems(self) -> list[str]:
        """The lines that say why the outcome is not whole."""
        return [*dict.fromkeys(self.failures), *explanation(self.missing)]

    def show(self, sections: Sequence[Any], notes: Sequence[str] = ()) -> None:
        """Have tables and notes printed, once the experiment's files are written."""
        self.summaries.append((sections, notes))

    def conclude(self, sections: Sequence[Any], notes: Sequence[str] = ()) -> None:
        """Have tables and notes printed at the very end, before only the path of the report."""
        self.conclusions.append((sections, notes))

    def under(self, protocol: str) -> Self:
        """Return this session with another protocol. The two share their store and problems."""
        other = copy.copy(self)
        if protocol != self.protocol:
            other.specs = self.specs.under(protocol)
        return other

    def sweep(
        self,
        name: str,
        datasets: Sequence[str],
        algos: Sequence[str],
        metrics: Sequence[str] | None = None,
        seeds: Sequence[int] | None = None,
        timed: bool = False,
        **layout: Any,
    ) -> Sweep:
        """Run each algorithm on each set. `layout` goes to `plan_sweep`.

        A `timed` sweep has no scores, and uses neither the store nor the executor.
        """
        if timed:
            return self._timed(name, datasets, algos, seeds or self.seeds)
        (sweep,) = self.sweeps(name, [self.protocol], datasets, algos, metrics, seeds, **layout)
        return sweep

    def sweeps(
        self,
        name: str,
        protocols: Sequence[str],
        datasets: Sequence[str],
        algos: Sequence[str],
        metrics: Sequence[str] | None = None,
        seeds: Sequence[int] | None = None,
        on_column: OnColumn | None = None,
        prepare: Callable[[Self, Tally], None] | None = None,
        **layout: Any,
    ) -> list[Sweep]:
        """Return a sweep for each protocol. They are run a column at a time, cheapest first.

        `prepare` may change each plan before it is run, as tuning does.
        """
        chosen = self.specs.metrics(metrics)
        for metric in chosen:
            contracts.check_metric(metric, scoring.RESERVED)
        networks = self.config.networks
        tallies = []
        for protocol in dict.fromkeys(protocols):
            under = self.under(protocol)
            plan = plan_sweep(under.specs, datasets, algos, seeds or self.seeds, networks, **layout)
            tallies.append(Tally(name, under.specs, plan, chosen, self.text_width))
            if prepare:
                prepare(under, tallies[-1])
        has_several = sum(len(tally.plan.columns) for tally in tallies) > 1

        def tell(column: Column) -> None:
            if on_column and has_several:
                on_column([tally.sweep() for tally in tallies], column)

        self.complete(tallies, tell)
        return [self.noted(tally.sweep()) for tally in tallies]

    def complete(
        self,
        tallies: Sequence[Tally],
        tell: Callable[[Column], None] = lambda column: None,
        purpose: str = "",
    ) -> None:
        """Run and score the columns of each tally, and `tell` of each when it is done."""
        execute = contracts.callable_for("the executor", plain(self.config.executor), 2)
        force = self.config.force
        owners = {one: tally for tally in tallies for one in cheapest_first(tally.plan.columns)}
        check_training(self.config, list(owners))
        schedule = Schedule(list(owners), self.store, execute, force, purpose)
        with closing(schedule.finished()) as finished:
            for column in finished:
                self._add(owners[column], column, schedule.outcomes, force)
                tell(column)

    def _timed(
        self, name: str, datasets: Sequence[str], algos: Sequence[str], seeds: Sequence[int]
    ) -> Sweep:
        plan = plan_sweep(self.specs, datasets, algos, seeds, 1)
        tally = Tally(name, self.specs, plan, [], self.text_width)
        self._note_that_it_runs_here(name)
        for column in tally.plan.columns:
            column.load()
            self._add(tally, column, sweeps.timed(runs_of(column.rows)), force=False)
        return self.noted(tally.sweep())

    def _add(self, tally: Tally, column: Column, outcomes: dict[str, Outcome], force: bool) -> None:
        tally.add(column, outcomes, self.store, force)
        if column.missing:
            self.missing[column.dataset.name] = column.missing

    def noted(self, sweep: Sweep) -> Sweep:
        """Note a sweep's problems. One that was read from a folder has its causes only as text."""
        self.failures += [*sweep.partial_notes(), *sweep.failures()]
        for name, why in sweep.missing.items():
            self.missing.setdefault(name, (why,))
        return sweep

    def labels(self, row: Any) -> np.ndarray:
        """Return the labels behind a row of a sweep. If the store lacks them, it is run again."""
        outcome = self.store.load(row.key)
        if outcome is None or outcome.labels is None:
            network = getattr(row, "network", math.nan)
            entry = row.dataset
            if not math.isnan(network):
                entry += f" recipe.seed={network:.0f}"
            algo = entry_of(row.algo, getattr(row, "chosen", None))
            plan = plan_sweep(self.specs, [entry], [algo], [int(row.seed)], networks=1)
            (column,) = plan.columns
            schedule = Schedule([column], self.store, local.execute, force=False)
            list(schedule.finished())
            if column.missing:
                raise UsageError("\n".join(explanation({row.dataset: column.missing})))
            outcome = schedule.outcomes[column.rows[0].run.key]
        if outcome.labels is None:
            raise UsageError(f"{row.algo} failed on {row.dataset}: {outcome.error}")
        return outcome.labels

    def trials(self, name: str, measure: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """Measure what is no labelling, and so no run. The caller writes it as `trials.csv`."""
        self._note_that_it_runs_here(name)
        return measure().round(DECIMALS)

    def _note_that_it_runs_here(self, name: str) -> None:
        if self.config.executor.get("_target_") != LOCAL_EXECUTOR:
            print(f"{name} uses no executor, and runs on this machine.", file=sys.stderr)

    def cells(
        self,
        name: str,
        cells: Iterable[tuple[str, str]],
        metrics: Sequence[str],
        seeds: Sequence[int],
        wanted: Wanted = lambda dataset, algo: True,
        redraw: bool = False,
    ) -> Sweep:
        """Sweep just these pairs of the names of a data set and an algorithm."""
        pairs = dict.fromkeys(cells)
        datasets = list(dict.fromkeys(dataset for dataset, _ in pairs))
        algos = list(dict.fromkeys(algo for _, algo in pairs))

        def among(dataset: Spec, algo: Spec) -> bool:
            return (dataset.name, algo.name) in pairs and wanted(dataset, algo)

        whole_seeds = [int(seed) for seed in seeds]
        return self.sweep(name, datasets, algos, metrics, whole_seeds, wanted=among, redraw=redraw)


def seeds_of(value: Any, key: str = "seeds") -> list[int]:
    """Return the seeds that a count or a list stands for."""
    seeds = list(range(value)) if type(value) is int else value
    listed = isinstance(seeds, list | ListConfig) and len(seeds) > 0
    if not listed or any(type(seed) is not int or seed < 0 for seed in seeds):
        raise UsageError(f"{key} must be a count of at least 1 or a list of seeds, got {value!r}.")
    return list(dict.fromkeys(seeds))


def _checked_width(width: Any) -> float | None:
    if width is not None and (type(width) not in (int, float) or width < LEAST_TEXT_WIDTH):
        raise UsageError(f"text_width is in points, such as 345, but is {width!r}.")
    return width
