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
from experiments.planning.plan import Plan, plan_sweep
from experiments.planning.specs import Spec, Specs
from experiments.running import environment, scoring, sweeps
from experiments.running.store import Store

LOCAL_EXECUTOR = "experiments.executors.local.execute"
# What an experiment returns: names, and their text or a function that renders them.
Files = Mapping[str, str | Callable[[], bytes]]


class Session:
    """Holds the command's settings, and notes each problem that its sweeps meet."""

    def __init__(self, config: DictConfig, specs: Specs | None = None) -> None:
        self.config = config
        self.specs = specs or Specs(config, {})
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
        chosen = [] if timed else self.specs.metrics(metrics)
        for metric in chosen:
            contracts.check_metric(metric, scoring.RESERVED)
        execute = contracts.callable_for("the executor", plain(self.config.executor), 2)
        networks = 1 if timed else self.config.get("networks")
        plan = plan_sweep(self.specs, datasets, algos, seeds or self.seeds, networks, **layout)

        force = self.config.get("force")
        if timed:
            self._note_that_it_runs_here(name)
            outcomes = sweeps.timed(plan.runs())
        else:
            outcomes = sweeps.stored(plan.runs(), self.store, execute, force)
        rows = scoring.scored_rows(plan, outcomes, chosen, self.store, force).round(DECIMALS)
        for metric, written_as in self.specs.protocol.get("undefined", {}).items():
            if metric in rows:
                rows.loc[rows[metric].isna() & (rows.status == "ok"), metric] = written_as

        sweep = self._described(name, rows, plan, chosen)
        sweep.environments = sorted({outcome.environment for outcome in outcomes.values()} - {""})
        self.problems += sweep.problems()
        return sweep

    def _described(self, name: str, rows: pd.DataFrame, plan: Plan, metrics: list[Spec]) -> Sweep:
        """Return the rows, with all that their tables need to know."""
        algos = plan.algos.values()
        class_sizes = {
            dataset: sizes
            for dataset, sizes in plan.class_sizes.items()
            if dataset in paper_datasets()
        }
        return Sweep(
            rows.assign(protocol=self.protocol),
            datasets={dataset.name: dataset.label for dataset in plan.datasets.values()},
            algos={algo.name: algo.label for algo in algos},
            metrics={metric.name: metric.label for metric in metrics},
            pairs=plan.pairs,
            missing=plan.missing,
            data_notes=plan.data_notes,
            name=name,
            class_sizes=class_sizes,
            lower_is_better=[one.name for one in metrics if one.about.get("better") == "lower"],
            protocols=self.protocols,
            starts={algo.name: algo.starts for algo in algos if algo.starts},
            latex_labels={algo.name: algo.latex_label for algo in algos if algo.latex_label},
            command=environment.command_line(),
            commit=environment.commit(),
            overrides=self.specs.overrides(),
        )

    def labels(self, row: Any) -> np.ndarray:
        """Return the labels behind a row of a sweep. If the store lacks them, it is run again."""
        outcome = self.store.load(row.key)
        if outcome is None or outcome.labels is None:
            network = getattr(row, "network", math.nan)
            entry = row.dataset
            if not math.isnan(network):
                entry += f" recipe.seed={network:.0f}"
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
        datasets = list(dict.fromkeys(dataset for dataset, _ in pairs))
        algos = list(dict.fromkeys(algo for _, algo in pairs))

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
