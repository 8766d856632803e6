"""What an experiment works with: it asks for sweeps, and gets them planned, run and scored."""

import copy
import math
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from omegaconf import DictConfig, ListConfig

from datasets.cache import cache_folder
from experiments.analysis.summary import paper_datasets
from experiments.analysis.sweep import DECIMALS, Protocols, Sweep
from experiments.errors import UsageError
from experiments.executors import local
from experiments.planning import contracts, protocols
from experiments.planning.configs import plain
from experiments.planning.plan import plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.running import environment, scoring, sweeps
from experiments.running.store import Store

LOCAL_EXECUTOR = "experiments.executors.local.execute"
# What an experiment returns: names, and their text or a function that renders them.
Files = Mapping[str, str | Callable[[], bytes]]


class Session:
    """Holds the command's settings, and notes each problem that its sweeps meet."""

    def __init__(self, config: DictConfig, specs: Specs | None = None) -> None:
        self.config, self.specs = config, specs or Specs(config, {})
        self.store = Store(Path(str(config.store or cache_folder() / "runs")).expanduser())
        self.seeds = seeds_of(config.seeds)
        self.problems: list[str] = []
        self.summaries: list[tuple[Sequence[Any], Sequence[str]]] = []

    @property
    def protocol(self) -> str:
        return self.specs.protocol["name"]

    @property
    def protocols(self) -> Protocols:
        return protocols.described(self.specs.protocol)

    def show(self, sections: Sequence[Any], notes: Sequence[str] = ()) -> None:
        """Have tables and notes printed, once the experiment's files are written."""
        self.summaries.append((sections, notes))

    def under(self, protocol: str) -> Self:
        """Return this session with another protocol. The two share their store and problems."""
        other = copy.copy(self)
        other.specs = self.specs if protocol == self.protocol else self.specs.under(protocol)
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
        chosen, force = [] if timed else self.specs.metrics(metrics), self.config.get("force")
        for metric in chosen:
            contracts.check_metric(metric, scoring.RESERVED)
        execute = contracts.callable_for("the executor", plain(self.config.executor), 2)
        networks = 1 if timed else self.config.get("networks")
        plan = plan_sweep(self.specs, datasets, algos, seeds or self.seeds, networks, **layout)
        if timed:
            self._note_that_it_runs_here(name)
        runs = [run for row in plan.rows for run in (row.run, row.untuned) if run]
        outcomes = sweeps.timed(runs) if timed else sweeps.stored(runs, self.store, execute, force)
        rows = scoring.scored_rows(plan, outcomes, chosen, self.store, force).round(DECIMALS)
        for metric, written_as in self.specs.protocol.get("undefined", {}).items():
            if metric in rows:
                rows.loc[rows[metric].isna() & (rows.status == "ok"), metric] = written_as
        sweep = Sweep(
            rows.assign(protocol=self.protocol),
            datasets={x.name: x.label for x in plan.datasets.values()},
            algos={x.name: x.label for x in plan.algos.values()},
            metrics={x.name: x.label for x in chosen},
            pairs=plan.pairs,
            missing=plan.missing,
            data_notes=plan.data_notes,
            environments=sorted({outcome.environment for outcome in outcomes.values()} - {""}),
            name=name,
            class_sizes={x: n for x, n in plan.class_sizes.items() if x in paper_datasets()},
            lower_is_better=[x.name for x in chosen if x.about.get("better") == "lower"],
            protocols=self.protocols,
            starts={x.name: x.starts for x in plan.algos.values() if x.starts},
            latex_labels={x.name: x.latex_label for x in plan.algos.values() if x.latex_label},
            command=environment.command_line(),
            commit=environment.commit(),
            overrides=self.specs.overrides(),
        )
        self.problems += sweep.problems()
        return sweep

    def labels(self, row: Any) -> np.ndarray:
        """Return the labels behind a row of a sweep. If the store lacks them, it is run again."""
        outcome = self.store.load(row.key)
        if outcome is None or outcome.labels is None:
            network = getattr(row, "network", math.nan)
            entry = row.dataset + ("" if math.isnan(network) else f" recipe.seed={network:.0f}")
            plan = plan_sweep(self.specs, [entry], [row.algo], [int(row.seed)], networks=1)
            if plan.missing:
                raise UsageError(f"{row.dataset} is missing: {next(iter(plan.missing.values()))}")
            run = plan.rows[0].run
            outcome = sweeps.stored([run], self.store, local.execute, force=False)[run.key]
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
        wanted: Callable[[Spec, Spec], bool] = lambda dataset, algo: True,
        redraw: bool = False,
    ) -> Sweep:
        """Sweep just these pairs of the names of a data set and an algorithm."""
        pairs = dict.fromkeys(cells)
        datasets, algos = ([*dict.fromkeys(pair[side] for pair in pairs)] for side in (0, 1))

        def among(dataset: Spec, algo: Spec) -> bool:
            return (dataset.name, algo.name) in pairs and wanted(dataset, algo)

        whole_seeds = [int(seed) for seed in seeds]
        return self.sweep(name, datasets, algos, metrics, whole_seeds, wanted=among, redraw=redraw)


def seeds_of(value: Any) -> list[int]:
    """Return the seeds that a count or a list stands for."""
    seeds = list(range(value)) if type(value) is int else value
    listed = isinstance(seeds, list | ListConfig) and len(seeds) > 0
    if not listed or any(type(seed) is not int or seed < 0 for seed in seeds):
        raise UsageError(f"seeds must be a count of at least 1 or a list of seeds, got {value!r}.")
    return list(dict.fromkeys(seeds))
