"""What an experiment works with: it asks for sweeps, and gets them planned, run and scored."""

import copy
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from omegaconf import DictConfig, ListConfig

from datasets import progress
from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.missing import Causes, are_absent, explanation, in_brief
from experiments.analysis.published import Paper
from experiments.analysis.sweep import (
    DECIMALS,
    Environment,
    Protocols,
    Sweep,
    distinct,
    entry_of,
    load_tables,
)
from experiments.errors import UsageError
from experiments.executors.submitit import check_training
from experiments.output import Files, Folder, rendered
from experiments.papers.config import load_paper
from experiments.papers.names import say_what_is_not_run
from experiments.planning import protocols
from experiments.planning.configs import as_list, plain
from experiments.planning.plan import Column, Plan, plan_sweep
from experiments.planning.specs import Specs
from experiments.planning.targets import is_the_users
from experiments.reuse import Reuse
from experiments.running import environment, scoring
from experiments.running.runner import Runner
from experiments.running.runs import Outcome, perform
from experiments.running.store import Store
from experiments.tables import terminal
from experiments.tables.grid import Section

LEAST_TEXT_WIDTH = 200  # A smaller number is likely to be in inches or millimetres.


class Session:
    """Holds a command's settings and its workers, and notes each problem that its sweeps meet.

    Without a `folder` it writes and prints nothing, as in a check.
    """

    def __init__(
        self, config: DictConfig, specs: Specs | None = None, folder: Folder | None = None
    ) -> None:
        self.config = config
        self.specs = specs or Specs(config, {})
        self.folder = folder
        self.paper = load_paper(config, self.specs.paper_choice)
        self.runner = Runner(
            Store(store_folder(config)), plain(config.executor), config.force, config.debug
        )
        self.reuse = Reuse([str(folder) for folder in as_list(config.reuse)], config.force)
        self.seeds = seeds_of(config.seeds)
        self.networks = config.networks
        self.text_width = _checked_width(config.text_width)
        self.jobs: list[Sweep] = []  # Those of a multirun that is laid out again.
        self.failures: list[str] = []
        self.tracebacks: dict[str, str] = {}  # Each failure's message, and its traceback.
        self.missing: dict[str, Causes] = {}  # Data sets, and why.
        self.statuses: set[str] = set()  # Those of its runs so far.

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

    @property
    def may_write(self) -> bool:
        """Whether the folder may change. Runs that all failed displace no earlier results."""
        has_no_score = bool(self.statuses or self.missing) and "ok" not in self.statuses
        return self.folder is not None and not (has_no_score and self.folder.holds_earlier_results)

    def under(self, protocol: str) -> Self:
        """Return this session with another protocol. The two share their workers and problems."""
        other = copy.copy(self)
        if protocol != self.protocol:
            other.specs = self.specs.under(protocol)
        return other

    def beside_the_paper(self, recorded: Sweep) -> Sweep:
        """Give earlier runs this command's paper, if it is theirs or the command names one."""
        if recorded.paper.is_a_record_of(self.paper) or self.specs.chooses_a_paper:
            return replace(recorded, paper=self.paper)
        return recorded

    def recorded_tables(self, runs: Path) -> dict[str, Sweep]:
        """Return a sweep for each protocol of an earlier command."""
        return {name: self.beside_the_paper(one) for name, one in load_tables(runs).items()}

    def plan(
        self,
        name: str,
        datasets: Sequence[str],
        algos: Sequence[str],
        metrics: Sequence[str] | None = None,
        seeds: Sequence[int] | None = None,
        timed: bool = False,
        **options: Any,
    ) -> Plan:
        """Plan each algorithm on each set. `options` go to `plan_sweep`.

        A `timed` sweep has no scores, and uses neither the store nor the executor.
        """
        chosen = [] if timed else self.specs.metrics(metrics)
        networks = 1 if timed else self.networks
        seeds = seeds or self.seeds
        plan = plan_sweep(name, self.specs, datasets, algos, chosen, seeds, networks, **options)
        if timed:
            plan.make_timed()
        self.prepare(plan)
        return plan

    def prepare(self, plan: Plan) -> None:
        """See that a plan can be carried out, before anything runs."""
        plan.check()
        if plan.is_timed and self.reuse.folders:
            raise UsageError(f"reuse would have no effect on {plan.name}, which times its fits.")
        if plan.is_timed:
            self.runner.say_that_it_runs_here(plan.name)

    def measure(self, plan: Plan) -> Iterator[Sweep]:
        """Yield one sweep as it grows: first with no rows, and then as each column is scored."""
        if not plan.is_timed:  # A download would take some of the time that is measured.
            self.look_ahead(plan.columns)
        is_the_whole_table = self.folder and not self.folder.part and not plan.is_a_search
        if is_the_whole_table and plan.metrics and self.specs.chooses_a_paper:
            say_what_is_not_run(self.paper, plan)
        sweep = _empty_sweep(plan, self.paper, self.text_width)
        rows: list[scoring.Row] = []
        yield sweep
        for column in plan.columns:
            name = column.dataset.name
            try:
                column.load()
            except DataUnavailableError as error:
                if self.config.debug and not are_absent(error.args):
                    raise
                self.keep_traceback(f"{name} cannot be loaded", error)
                self.missing[name] = error.args
                sweep.missing[name] = in_brief(error.args)
            else:
                own_rows, environments = self._rows_of(plan, column)
                rows += own_rows
                sweep.rows = _table(plan, rows)
                _note_facts(sweep, column, environments)
            sweep.pending = sweep.pending[1:]
            yield sweep
        self.failures += sweep.failures()

    def _rows_of(self, plan: Plan, column: Column) -> tuple[list[scoring.Row], list[Environment]]:
        """Return a row for each run, reused or made, and the machines that they come from."""
        runner = self.runner
        outcomes_of = runner.timed_outcomes if plan.is_timed else runner.outcomes
        records = self.reuse.records_for(plan, column)
        due = column.with_runs([record is None for record in records])
        with progress.showing(_title(plan, column), len(due.runs)) as show:
            outcomes = outcomes_of(due.runs, show)
            made = iter(scoring.rows_of(due, outcomes, plan.metrics, runner))
        rows = [record.row if record else next(made) for record in records]
        self.statuses.update(row["status"] for row in rows)
        self._keep_tracebacks_of(due, outcomes)
        environments = [outcome.environment for outcome in outcomes if outcome.environment]
        environments += [one for record in records if record for one in record.sweep.environments]
        return rows, environments

    def _keep_tracebacks_of(self, column: Column, outcomes: list[Outcome]) -> None:
        """Keep each failure's traceback. If the folder must not change, keep only the user's."""
        for names, run, outcome in zip(column.names, column.runs, outcomes, strict=True):
            if outcome.traceback and (is_the_users(run.algo) or self.may_write):
                title = f"{names['algo']} failed on {names['dataset']}: {outcome.error}"
                self.tracebacks.setdefault(title, f"With seed {run.seed}:\n{outcome.traceback}")

    def keep_traceback(self, title: str, error: Exception) -> None:
        """Keep the traceback that `kept_out_of_errors` has noted on an error, if there is one."""
        if notes := getattr(error, "__notes__", None):
            self.tracebacks[title] = notes[-1]

    def look_ahead(self, columns: list[Column]) -> None:
        """Start the columns' downloads, unless their networks may not be trained here."""
        check_training(self.config, columns)
        self.runner.fetch_ahead(columns)

    def whole(self, plan: Plan) -> Sweep:
        *_, whole = self.measure(plan)
        return whole

    def sweep(self, *arguments: Any, **options: Any) -> Sweep:
        """Take the arguments of `plan`, and return the whole sweep."""
        return self.whole(self.plan(*arguments, **options))

    def leaves_out(self, algo: str, package: str) -> bool:
        """Tell whether an algorithm that needs an optional package is to be left out."""
        return find_spec(package) is None

    def trials(self, name: str, measure: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """Measure what is no labelling, and so no run. The caller writes it as `trials.csv`."""
        self.runner.say_that_it_runs_here(name)
        return measure().round(DECIMALS)

    def labels(self, row: Any) -> np.ndarray:
        """Return the labels behind a row of a sweep. If the store lacks them, it is run again."""
        outcome = self.runner.store.load(row.key)
        if outcome is None or outcome.labels is None:
            network = getattr(row, "network", math.nan)
            dataset = row.dataset
            if not math.isnan(network):
                dataset += f" recipe.seed={network:.0f}"
            algo = entry_of(row.algo, getattr(row, "chosen", None))
            plan = plan_sweep("", self.specs, [dataset], [algo], [], [int(row.seed)], networks=1)
            plan.check()
            (column,) = plan.columns
            column.load()
            (run,) = column.runs
            outcome = perform(run)  # Here, since one run is not worth a cluster's job.
            self.runner.store.save(run, outcome)
        if outcome.labels is None:
            raise UsageError(f"{row.algo} failed on {row.dataset}: {outcome.error}")
        return outcome.labels

    def write(self, files: Files) -> None:
        """Write what is done so far. A file that a spreadsheet holds open stops no run."""
        if self.folder and self.may_write:
            try:
                self.folder.write(rendered(files))
            except OSError as error:
                print(f"The table so far cannot be written: {error}", file=sys.stderr)

    def show(self, sections: Sequence[Section], notes: Sequence[str] = ()) -> None:
        """Print tables and notes. A closed pipe, at which rich would exit, stops no run."""
        if self.folder:
            with progress.paused(), suppress(OSError, SystemExit):
                terminal.show(sections, notes)

    def close(self) -> None:
        self.runner.close()


def store_folder(config: DictConfig) -> Path:
    return Path(str(config.store or cache_folder() / "runs")).expanduser()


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


def _title(plan: Plan, column: Column) -> str:
    parts = [plan.name, plan.protocol]
    if len(plan.columns) > 1:
        parts.append(f"{plan.columns.index(column) + 1} of {len(plan.columns)}")
    return f"{', '.join(parts)}: {column.dataset.label}"


def _empty_sweep(plan: Plan, paper: Paper, text_width: float | None) -> Sweep:
    datasets = [column.dataset for column in plan.columns]
    algos = plan.algos.values()
    targets = environment.targets_of(datasets, [*algos, *plan.metrics])
    return Sweep(
        _table(plan, []),
        datasets={dataset.name: dataset.label for dataset in datasets},
        algos={algo.name: algo.label for algo in algos},
        metrics=plan.metric_labels,
        pairs=plan.pairs,
        name=plan.name,
        lower_is_better=plan.lower_is_better,
        formats=plan.formats,
        metric_keys=plan.metric_keys,
        protocols=protocols.described(plan.specs.protocol),
        starts={algo.name: algo.starts for algo in algos if algo.starts},
        latex_labels={algo.name: algo.latex_label for algo in algos if algo.latex_label},
        command=environment.command_line(),
        commit=environment.commit(),
        overrides=plan.specs.overrides(),
        pending=[dataset.name for dataset in datasets],
        packages=environment.packages(targets),
        own_code=environment.own_code(targets),
        text_width=text_width,
        paper=paper,
        **plan.facts,
    )


def _table(plan: Plan, rows: list[scoring.Row]) -> pd.DataFrame:
    table = scoring.table_of(rows, plan.metrics).round(DECIMALS)
    for metric, written_as in plan.specs.protocol.get("undefined", {}).items():
        if metric in table:
            table.loc[table[metric].isna() & (table.status == "ok"), metric] = written_as
    return table.assign(protocol=plan.protocol)


def _note_facts(sweep: Sweep, column: Column, environments: list[Environment]) -> None:
    name = column.dataset.name
    sweep.environments = distinct([*sweep.environments, *environments])
    if column.notes:
        sweep.data_notes[name] = column.notes
    if column.class_sizes and name in sweep.paper.scores:
        sweep.class_sizes[name] = column.class_sizes
