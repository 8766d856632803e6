"""The course of `check=FOLDER`."""

import functools
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from omegaconf import DictConfig

from datasets import progress
from experiments.analysis.sweep import beside, load_tables
from experiments.checking import folders, selection, trials
from experiments.checking.cells import Cell
from experiments.checking.findings import Findings, conclude
from experiments.checking.planner import Check, Results, plan_again
from experiments.checking.runs import check_runs
from experiments.checking.selection import Selection
from experiments.errors import UsageError
from experiments.output import MANIFEST
from experiments.planning import catalogue
from experiments.planning.catalogue import About
from experiments.planning.command import is_multirun, number_of_jobs, settings_of
from experiments.planning.configs import composed, key_of
from experiments.session import Session, store_folder


def check(config: DictConfig, choices: dict[str, str], overrides: Sequence[str]) -> None:
    """Raise an error if a result has drifted, was edited, or cannot be measured again."""
    given = Path(str(config.check)).expanduser()
    folder = given.parent if given.is_file() and given.stem == "runs" else given
    paths = folders.results_in(folder)
    asked = selection.asked(config, choices, overrides)
    findings = Findings(problems=folders.edited_files(folder))
    of_trials = [path for path in paths if path.name == folders.TRIALS]
    all_results = _loaded([path for path in paths if path not in of_trials], asked, findings)
    more = [override for override in overrides if _is_for_the_experiment(override)]

    with _with_an_empty_store(config) as session:
        check_now = functools.partial(check_runs, session, findings)
        cells: list[Cell] = []
        for results in all_results:
            if asked.has_experiment(results.main.name):
                with findings.going_on_after(results.path):
                    cells += _planned_cells(results, more, asked, findings, check_now)
        trials_asked = _trials(of_trials, asked, findings)
        if not findings.problems:
            _refuse_idle_names(folder, all_results, asked, has_any=bool(cells or trials_asked))
        check_now(cells)
        for path, about in trials_asked.items():
            own = config if asked.experiment else composed([f"experiment={about.config}"])
            fewer = about.quick_settings if asked.is_quick else {}
            with findings.going_on_after(path):
                trials.check_trials(session, path, settings_of(own) | fewer, findings, not fewer)

    for results in all_results:
        for comparison in results.comparisons.values():
            findings.notes += comparison.unmeasured()
    if others := ", ".join(map(str, folders.without_rows(folder))):
        findings.notes.append(f"Checked only for edits, since they hold no runs: {others}.")
    with progress.paused():
        conclude(findings, may_be_partial=bool(config.partial))


def _is_for_the_experiment(override: str) -> bool:
    return key_of(override) == "device" or key_of(override).startswith("experiment.")


def _loaded(paths: list[Path], asked: Selection, findings: Findings) -> list[Results]:
    """Load each command's rows once. A folder may lie within another's, and `paths` has both."""
    loaded = []
    seen = set()
    for path in paths:
        if path in seen:
            continue
        with findings.going_on_after(path):
            tables = load_tables(path)
            # A second table that another command wrote is planned from its own path.
            command = next(iter(tables.values())).command
            sweeps = {protocol: one for protocol, one in tables.items() if one.command == command}
            seen |= {beside(path, protocol) for protocol in sweeps}
            results = Results(path, sweeps, asked)
            if is_multirun(results.main.command) and (jobs := folders.jobs_of(path.parent)):
                for job in sorted({*range(number_of_jobs(results.main.command))} - jobs):
                    findings.problems.append(f"{path.parent} lacks the job {job} of its command.")
            else:
                loaded.append(results)
            if not folders.is_listed(path):
                findings.notes.append(f"{path.parent} lacks {MANIFEST}, so an edit may go unseen.")
    return loaded


def _planned_cells(
    results: Results, overrides: list[str], asked: Selection, findings: Findings, check_now: Check
) -> list[Cell]:
    """Note how today's experiment differs from its record, and return the cells left to measure."""
    sweeps = list(results.sweeps.values())
    if asked.is_quick and (absent := selection.absent_quick_cells(sweeps, results.about)):
        raise UsageError(f"{results.main.name} names {', '.join(absent)} as quick, but lacks it.")
    plan_again(results, overrides, check_now)
    cells = []
    for (_, is_a_search), comparison in results.comparisons.items():
        title, sweep = comparison.record.title, comparison.record.sweep
        findings.notes += [f"{title} lacks some scores. {line}" for line in sweep.problems()]
        findings.problems += comparison.differences()
        if not is_a_search:
            cells += comparison.cells()
    return cells


def _trials(paths: list[Path], asked: Selection, findings: Findings) -> dict[Path, About]:
    """Return the files of trials that are asked for, each with its experiment."""
    wanted = {}
    for path in paths:
        with findings.going_on_after(path):
            if not asked.names_cells and asked.has_experiment(name := trials.experiment_of(path)):
                wanted[path] = catalogue.about(name)
            else:
                findings.notes.append(f"Not checked: {path}, whose trials are checked only whole.")
    return wanted


def _refuse_idle_names(
    folder: Path, all_results: list[Results], asked: Selection, has_any: bool
) -> None:
    comparisons = [one for results in all_results for one in results.comparisons.values()]
    sweeps = [comparison.record.sweep for comparison in comparisons]
    seeds = {seed for comparison in comparisons for seed in comparison.seeds}
    absent = asked.unmatched(sweeps, seeds)
    if absent or not has_any:
        named = f": it lacks {', '.join(absent)}" if absent else ""
        raise UsageError(f"{folder} holds no scores of the runs that you ask for{named}.")


@contextmanager
def _with_an_empty_store(config: DictConfig) -> Iterator[Session]:
    """It lies within the usual store, which a cluster's workers can reach."""
    usual = store_folder(config)
    usual.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="check-", dir=usual) as empty:
        config.store = empty
        config.reuse = None  # An experiment's config may ask for it.
        with closing(Session(config)) as session:
            yield session
