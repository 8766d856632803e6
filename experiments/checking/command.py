"""The course of `check=FOLDER`."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from omegaconf import DictConfig

from datasets import progress
from experiments.analysis.sweep import load_tables
from experiments.checking import folders, selection, trials
from experiments.checking.cells import Cell, cells_of
from experiments.checking.findings import Findings, conclude
from experiments.checking.runs import check_runs
from experiments.checking.selection import Selection
from experiments.errors import UsageError, blaming
from experiments.output import MANIFEST
from experiments.planning import catalogue
from experiments.planning.catalogue import About
from experiments.planning.command import settings_of
from experiments.planning.configs import composed
from experiments.session import Session, store_folder


def check(config: DictConfig, choices: dict[str, str], overrides: Sequence[str]) -> None:
    """Raise an error if a result has drifted, was edited, or cannot be measured again."""
    given = Path(str(config.check)).expanduser()
    folder = given.parent if given.is_file() and given.stem == "runs" else given
    paths = folders.results_in(folder)
    asked = selection.asked(config, choices, overrides)
    findings = Findings(problems=folders.edited_files(folder))
    for path in paths:
        if not folders.is_listed(path):
            findings.notes.append(f"{path.parent} lacks {MANIFEST}, so an edit may go unseen.")
    of_runs = [path for path in paths if path.name != folders.TRIALS]
    cells = [cell for path in of_runs for cell in _cells(path, asked, findings)]
    of_trials = _trials([path for path in paths if path not in of_runs], asked, findings)
    if not cells and not of_trials:
        raise UsageError(f"{folder} holds no scores of the runs that you ask for.")

    with _with_an_empty_store(config) as session:
        check_runs(session, cells, findings)
        for path, about in of_trials.items():
            own = config if asked.experiment else composed([f"experiment={about.config}"])
            fewer = about.quick_settings if asked.is_quick else {}
            settings = settings_of(own) | fewer
            trials.check_trials(session, path, settings, findings, is_whole=not fewer)
    with progress.paused():
        conclude(findings, may_be_partial=bool(config.partial))


def _cells(path: Path, asked: Selection, findings: Findings) -> list[Cell]:
    sweeps = list(load_tables(path).values())
    name = sweeps[0].name
    if asked.experiment not in (None, name):
        return []
    about = catalogue.about(name)
    if asked.is_quick and (absent := selection.absent_quick_cells(sweeps, about)):
        raise UsageError(f"{name} names {', '.join(absent)} as quick, but {path} has no such runs.")
    cells: list[Cell] = []
    for sweep in sweeps:
        title = str(path.parent if path.stem == "runs" else path)
        if len(sweeps) > 1:
            title += f", under the {sweep.protocol} protocol"
        with blaming(f"{path} cannot be checked"):
            findings.notes += [f"{title} lacks some scores. {line}" for line in sweep.problems()]
            cells += cells_of(title, sweep, about, asked)
            if sweep.search:
                cells += cells_of(f"{title}, tuning", sweep.search, about, asked)
    return cells


def _trials(paths: list[Path], asked: Selection, findings: Findings) -> dict[Path, About]:
    """Return the files of trials that are asked for, each with its experiment."""
    if asked.names_cells:
        findings.notes += [f"{path} is left out, as it is checked only whole." for path in paths]
        return {}
    names = {path: trials.experiment_of(path) for path in paths}
    return {
        path: catalogue.about(name)
        for path, name in names.items()
        if asked.experiment in (None, name)
    }


@contextmanager
def _with_an_empty_store(config: DictConfig) -> Iterator[Session]:
    """It lies within the usual store, which a cluster's workers can reach."""
    usual = store_folder(config)
    usual.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="check-", dir=usual) as empty:
        config.store = empty
        with closing(Session(config)) as session:
            yield session
