"""Plan the runs of a sweep, have the missing ones carried out, and score them all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from omegaconf import DictConfig, ListConfig

from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.progress import progress_bar
from experiments import data
from experiments.errors import UsageError
from experiments.fingerprint import code_digest, digest, harness_digest
from experiments.runs import Outcome, Run, accepts
from experiments.scoring import score
from experiments.specs import Spec, Specs, call, plain
from experiments.store import Store
from experiments.sweep import DECIMALS, Sweep

COLUMNS = ["dataset", "algo", "seed", "status"]
LAST_COLUMNS = ["error", "settings", "key"]


@dataclass(frozen=True)
class Planned:
    """A run, and the names under which it is reported."""

    dataset: str
    algo: str
    run: Run


class Session:
    """What an experiment works with. It notes each problem that its sweeps meet."""

    def __init__(self, config: DictConfig, choices: dict[str, str], output: Path) -> None:
        self.config, self.output = config, output
        self.specs = Specs(config, choices)
        self.store = Store(
            Path(config.store).expanduser() if config.store else cache_folder() / "runs"
        )
        self.seeds = _seeds(config.seeds)
        self.metrics = plain(config.metric)
        self.problems: list[str] = []
        self.written: list[Path] = []

    def path(self, name: str) -> Path:
        """Return where an output file goes, and note it as part of the outcome."""
        self.written.append(self.output / name)
        return self.output / name

    def labels(self, key: str) -> np.ndarray:
        """Return the stored labels of a run that succeeded."""
        outcome = self.store.load(key)
        assert outcome is not None
        assert outcome.labels is not None
        return outcome.labels

    def save(self, sweep: Sweep) -> None:
        """Write the per-seed rows."""
        self.path("runs.json")
        sweep.save(self.path("runs.csv"))

    def sweep(
        self,
        datasets: Sequence[str],
        algos: Sequence[str],
        metrics: Sequence[str] | None = None,
        seeds: Sequence[int] | None = None,
        redraw: bool = False,
        skip: dict[str, list[str]] | None = None,
    ) -> Sweep:
        """Run each algorithm on each set, but for those that `skip` lists under the set's name.

        With `redraw`, each seed draws its own synthetic data.
        """
        chosen = {
            name: self.metrics[name] for name in metrics or self.metrics if name in self.metrics
        }
        sweep = Sweep(pd.DataFrame(), {}, {}, {name: m["label"] for name, m in chosen.items()})
        seeds, plan = seeds or self.seeds, list[Planned]()
        sets = [self.specs.dataset(entry) for entry in dict.fromkeys(datasets)]
        # Resolved first, so that a mistyped name stops the command before any work.
        cells = [[self.specs.algo(entry, one) for entry in dict.fromkeys(algos)] for one in sets]
        for dataset, specs in zip(sets, cells, strict=True):
            sweep.datasets[dataset.name] = dataset.label
            sweep.algos |= {spec.name: spec.label for spec in specs}
            sweep.pairs |= {
                s.name: s.about["paired_with"] for s in specs if "paired_with" in s.about
            }
            specs = [s for s in specs if s.name not in (skip or {}).get(dataset.name, [])]
            try:
                for some in [[seed] for seed in seeds] if redraw else [seeds]:
                    drawn = dataset.with_settings(seed=some[0]) if redraw else dataset
                    plan += _plan(drawn, specs, some)
                if notes := data.load(drawn.settings).raw.notes:
                    sweep.data_notes[dataset.name] = notes
            except DataUnavailableError as error:
                sweep.missing[dataset.name] = str(error)
        self._carry_out([planned.run for planned in plan])
        self._score(plan, chosen, sweep)
        self.problems += sweep.problems()
        return sweep

    def _carry_out(self, runs: list[Run]) -> None:
        pending = [
            run for run in {run.key: run for run in runs}.values() if not self.store.has(run.key)
        ]
        if pending:
            with progress_bar() as bar:
                task = bar.add_task("Clustering", total=len(pending))
                for count in call(plain(self.config.executor), pending, self.store):
                    bar.advance(task, count)

    def _score(self, plan: list[Planned], metrics: dict[str, Any], sweep: Sweep) -> None:
        rows, environments = list[dict[str, Any]](), set[str]()
        groups = [list(group) for _, group in groupby(plan, lambda p: p.run.data_digest)]
        with progress_bar() as bar:
            for group in bar.track(groups, description="Scoring"):
                lost = Outcome(error="the worker ended without a result")
                outcomes = [self.store.load(planned.run.key) or lost for planned in group]
                new = [_row(*both) for both in zip(group, outcomes, strict=True)]
                labellings = [one.labels for one in outcomes if one.labels is not None]
                for name, metric in metrics.items():
                    values = iter(score(metric, group[0].run, labellings, self.store))
                    for row in new:
                        row[name] = round(next(values), DECIMALS) if row["status"] == "ok" else None
                rows += new
                environments |= {one.environment for one in outcomes if one.environment}
        first = [*COLUMNS, *metrics, "n_iter", "seconds"]
        notes = sorted({name for row in rows for name in row} - {*first, *LAST_COLUMNS})
        table = pd.DataFrame(rows, columns=[*first, *notes, *LAST_COLUMNS])
        sweep.rows = table.astype(dict.fromkeys(metrics, float))
        sweep.environments = sorted(environments)


def _seeds(value: Any) -> list[int]:
    seeds = list(range(value)) if type(value) is int else value
    listed = isinstance(seeds, list | ListConfig) and len(seeds) > 0
    if not listed or any(type(seed) is not int or seed < 0 for seed in seeds):
        raise UsageError(f"seeds must be a count of at least 1 or a list of seeds, got {value!r}.")
    return list(dict.fromkeys(seeds))


def _plan(dataset: Spec, algos: list[Spec], seeds: Sequence[int]) -> list[Planned]:
    data_digest, plan = data.load(dataset.settings).digest, []
    for algo in algos:
        code = code_digest(algo.settings["_target_"]), harness_digest()
        run = Run("", dataset.settings, data_digest, algo.settings, seeds[0])
        seeded = accepts(algo.settings, "random_state")
        for seed in seeds if seeded else seeds[:1]:
            key = digest(data_digest, algo.settings, seed if seeded else None, code)
            plan.append(Planned(dataset.name, algo.name, replace(run, key=key, seed=seed)))
    return plan


def _row(planned: Planned, outcome: Outcome) -> dict[str, Any]:
    settings = {name: value for name, value in planned.run.algo.items() if name != "_target_"}
    return {
        "dataset": planned.dataset,
        "algo": planned.algo,
        "seed": planned.run.seed,
        "status": "failed" if outcome.labels is None else "ok",
        "n_iter": outcome.n_iter,
        "seconds": outcome.seconds and round(outcome.seconds, 4),
        **{name: round(value, 4) for name, value in outcome.notes.items()},
        "error": outcome.error,
        "settings": " ".join(f"{name}={value}" for name, value in settings.items()),
        "key": planned.run.key,
    }
