"""Have an experiment make its plans again, from today's configs and the recorded command."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from hydra.errors import MissingConfigException

from experiments.analysis.naming import with_places
from experiments.analysis.sweep import Sweep, entry_of
from experiments.checking import folders
from experiments.checking.cells import Cell, Record
from experiments.checking.comparison import Comparison
from experiments.checking.measuring import Measured
from experiments.checking.selection import Selection
from experiments.errors import UsageError
from experiments.planning import catalogue, command
from experiments.planning.configs import CONF, composed_with_choices
from experiments.planning.contracts import callable_for
from experiments.planning.plan import Plan, plan_sweep
from experiments.planning.specs import Specs
from experiments.session import Session

Check = Callable[[list[Cell]], dict[Cell, Measured]]
RUN = ["dataset", "algo", "place", "seed"]


class Results:
    """What one command recorded, with a comparison for each protocol and for each one's tuning."""

    def __init__(self, path: Path, sweeps: dict[str, Sweep], selection: Selection) -> None:
        self.path = path
        self.sweeps = sweeps
        self.main = next(iter(sweeps.values()))
        self.about = catalogue.about(self.main.name)
        self.comparisons: dict[tuple[str, bool], Comparison] = {}
        self._selection = selection
        for protocol, sweep in sweeps.items():
            self.comparison(protocol, is_a_search=False)
            if sweep.search:
                self.comparison(protocol, is_a_search=True)

    def comparison(self, protocol: str, is_a_search: bool) -> Comparison:
        key = protocol, is_a_search
        if key not in self.comparisons:
            self.comparisons[key] = Comparison(self._record(*key), self.about, self._selection)
        return self.comparisons[key]

    def _record(self, protocol: str, is_a_search: bool) -> Record:
        """A protocol or a tuning that is new today has a record with no rows."""
        title = str(self.path.parent if self.path.stem == "runs" else self.path)
        if list(self.sweeps) != [protocol]:
            title += f" under the {protocol} protocol"
        sweep = self.sweeps.get(protocol)
        if is_a_search:
            title = f"the tuning of {title}"
            sweep = sweep.search if sweep else None
        if sweep is None:
            sweep = replace(self.main, rows=self.main.rows[:0], protocols={protocol: {}})
        return Record(title, sweep)


def plan_again(results: Results, more_overrides: Sequence[str], check: Check) -> None:
    """Add today's plans to the comparisons. A tuning is checked at once, so that it can choose."""
    overrides = _recorded_overrides(results)
    try:
        if overrides is None:
            _plan_by_names(results, more_overrides)
        else:
            _perform(results, [*overrides, *more_overrides], check)
    except MissingConfigException as error:
        raise UsageError(
            f"it needs the config {error.missing_cfg_file}. "
            "If that is your own, name its folder with --config-dir."
        ) from error


def _recorded_overrides(results: Results) -> list[str] | None:
    main = results.main
    if main.command:
        return command.deciding_overrides(main.command, main.overrides)
    return [f"experiment={results.about.config}"] if folders.is_published(results.path) else None


def _perform(results: Results, overrides: list[str], check: Check) -> None:
    config, choices = composed_with_choices(overrides)
    config.reuse = None  # The folder that the experiment's config names may be gone.
    experiment = command.experiment_asked(config, choices, overrides)
    if "source" in experiment:  # The command ran somewhere above its results, but a check need not.
        bases = [Path(), *results.path.resolve().parents, CONF.parent]
        paths = [base / experiment["source"] for base in bases]
        experiment["source"] = str(next(filter(Path.exists, paths), paths[0]))
    planner = _Planner(results, check, config, Specs(config, choices, overrides))
    callable_for(f"the experiment {experiment['name']}", experiment, 1)(planner)


class _Planner(Session):
    """A session that notes each plan, and answers with the recorded rows."""

    def __init__(self, results: Results, check: Check, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._results = results
        self._check = check

    def prepare(self, plan: Plan) -> None:
        """Import nothing, since only what is measured needs to be installed."""

    def leaves_out(self, algo: str, package: str) -> bool:
        return super().leaves_out(algo, package) and algo not in self._results.main.algos

    def measure(self, plan: Plan) -> Iterator[Sweep]:
        """Yield no sweep, so that no table is laid out."""
        self._results.comparison(plan.protocol, plan.is_a_search).add(plan)
        return iter(())

    def whole(self, plan: Plan) -> Sweep:
        comparison = self._results.comparison(plan.protocol, plan.is_a_search)
        comparison.add(plan)
        recorded = replace(comparison.record.sweep)
        if not plan.is_a_search:
            return recorded
        measured = self._check(comparison.cells()).values()
        rows = with_places(recorded.rows).drop_duplicates(RUN).set_index(RUN)
        if today := [one.runs.reset_index().set_index(RUN) for one in measured if len(one.runs)]:
            rows = pd.concat(today).combine_first(rows)
        return replace(
            recorded,
            rows=rows.reset_index().reindex(columns=[*RUN, "status", *plan.metric_labels]),
            metrics=plan.metric_labels,
            lower_is_better=plan.lower_is_better,
        )


def _plan_by_names(results: Results, overrides: Sequence[str]) -> None:
    """The first releases recorded no command, so only the names of the cells say what was run."""
    config, _ = composed_with_choices(overrides)
    for (protocol, _), comparison in results.comparisons.items():
        sweep = comparison.record.sweep
        specs = Specs(config, {}).under(protocol)
        metrics = [replace(specs.metric(name), name=name) for name in sweep.metrics]
        cells = with_places(sweep.rows).groupby(["dataset", "algo"], sort=False)
        for (dataset, algo), rows in cells:
            chosen = rows.iloc[0].get("chosen")
            entry = entry_of(algo, chosen)
            seeds, networks = rows.seed.unique().tolist(), rows.place.nunique()
            plan = plan_sweep(
                "", specs, [dataset], [entry], metrics, seeds, networks, sweep.redrawn
            )
            (column,) = plan.columns
            column.dataset = replace(column.dataset, name=dataset)
            marks = {"chosen": chosen} if entry != algo else {}
            column.algos = [replace(column.algos[0], name=algo, marks=marks)]
            comparison.add(plan)
