"""The Hydra application behind `run.py`."""

import argparse
import json
import logging
import os
import sys
import uuid
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import hydra
from filelock import FileLock
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from datasets import progress
from datasets.dataset import DataUnavailableError
from evtkmeans._internal_api import announcing_compilation
from experiments import output
from experiments.checking.command import check
from experiments.errors import UsageError, one_line
from experiments.multirun import jobs_in, multirun_files
from experiments.planning import catalogue, command
from experiments.planning.configs import CONF, expose_own_modules
from experiments.planning.contracts import callable_for
from experiments.planning.specs import Specs
from experiments.replay import Replay
from experiments.running.environment import ARGUMENTS
from experiments.session import Files, Session
from experiments.tables import terminal
from experiments.tables.grid import Section

CONFIG_ERRORS = (HydraException, OmegaConfBaseException, YAMLError)
EXPECTED = (DataUnavailableError, OSError, UsageError, *CONFIG_ERRORS)
COMMAND = "EVTKMEANS_COMMAND"  # Tells the jobs of one multirun from those of an earlier one.
HYDRAS_FILE = "multirun.yaml"
NAMED_FILES = {"Runs:  ": "runs.csv", "Figure:": ".png", "Table: ": "_beside.md"}


@hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
def run_job(config: DictConfig) -> None:
    job = HydraConfig.get()
    if not job.verbose:
        logging.getLogger().setLevel(logging.WARNING)  # Hydra asks for every library's chatter.
    try:
        with announcing_compilation():
            _run(config, job)
    except EXPECTED as error:
        if job.mode != RunMode.MULTIRUN:
            sys.exit(message_of(error))
        print(message_of(error), file=sys.stderr)  # The other jobs go on.
        raise UsageError("not every job was completed.") from None


def _run(config: DictConfig, job: Any) -> None:
    expose_own_modules()
    overrides = list(job.overrides.task)
    choices = dict(job.runtime.choices)
    if config.check is not None:
        check(config, choices, overrides)
        return
    experiment = command.experiment_asked(config, choices, overrides)
    name = experiment["name"]
    session = _session(config, Specs(config, choices, overrides))
    multirun = job.mode == RunMode.MULTIRUN
    folder = Path(str(job.sweep.dir if multirun else config.output)).expanduser()
    writer, earlier_files = output.recorded(folder)
    if folder.resolve().is_relative_to(CONF.parent / "results") or (earlier_files and not writer):
        raise UsageError(f"{folder} is for published results. Choose another output.")

    job_folder = f"{job.sweep.subdir}/" if multirun else ""
    session.interim = interim = _Interim(folder, job_folder)
    perform = callable_for(f"the experiment {name}", experiment, 1)
    try:
        files = output.rendered(perform(session))
    except KeyboardInterrupt as interrupt:
        progress.stop()
        interrupt.add_note("What has been run is kept for the next command.")
        if interim.has_written:
            place = folder / job_folder
            print(f"\n{place} holds the partial table. Nothing is published.", file=sys.stderr)
        raise
    if isinstance(session, Replay) and session.jobs:
        files |= _files_of_jobs(session.folder)  # The curves are drawn from them.
    written = []
    if files or earlier_files:
        source = Path(experiment.get("source", "/")).resolve()
        holds_source = source.is_relative_to(folder.resolve())  # It must not be cleared away.
        written = _write(folder, job_folder, files, keep=holds_source)
    refusal = ""
    if config.publish:
        refusal = _refusal_to_publish(session, experiment, choices)
        if not refusal:
            output.publish(Path(str(config.publish)).expanduser(), name, files)

    # Only now that all is on disk, since printing can fail.
    with progress.paused():
        _print_outcome(session, folder, written)
        if refusal:
            print(f"{config.publish} is left as it was, because {refusal}.", file=sys.stderr)
        elif config.publish:
            print(f"Published in {config.publish}")
        for sections, notes in session.conclusions:
            print()
            terminal.show(sections, notes)
        if "report.html" in written:
            print("Report:", folder / "report.html")
        sys.stdout.flush()  # In a log too, an error then comes last.
    if session.problems:
        raise UsageError("\n".join(session.problems))


@dataclass
class _Interim:
    """Writes what an experiment has done so far, and then prints its newest part.

    A file that a spreadsheet holds open, or a closed pipe, is no reason to stop the runs.
    """

    folder: Path
    job_folder: str
    has_written: bool = False

    def __call__(self, files: Files, sections: Sequence[Section], notes: Sequence[str]) -> None:
        if files:
            try:
                contents = output.rendered(files)
                _write(self.folder, self.job_folder, contents, keep=False, has_ended=False)
                self.has_written = True
            except OSError as error:
                print(f"The table so far cannot be written: {error}", file=sys.stderr)
        with progress.paused(), suppress(OSError, SystemExit):  # rich exits at a closed pipe.
            terminal.show(sections, notes)


def _print_outcome(session: Session, folder: Path, written: list[str]) -> None:
    for sections, notes in session.summaries:
        terminal.show(sections, notes)
    for title, end in NAMED_FILES.items():
        for file in written:
            if file.endswith(end):
                print(title, folder / file)


def _refusal_to_publish(session: Session, experiment: Any, choices: dict[str, str]) -> str:
    if "*" in catalogue.about(experiment["name"]).unpublished:
        return f"{experiment['name']} publishes nothing"
    changed = command.alterations(session.config, experiment, choices)
    changed += sorted(session.specs.altered)
    if changed:
        return f"{', '.join(changed)} was overridden"
    return "the outcome is partial" if session.problems else ""


def _session(config: DictConfig, specs: Specs) -> Session:
    if config.replay is None:
        return Session(config, specs)
    session = Replay(config, specs, Path(str(config.replay)).expanduser())
    if (session.folder / HYDRAS_FILE).exists():
        session.jobs = jobs_in(session.folder)
    return session


def _write(
    folder: Path, job_folder: str, files: dict[str, bytes], keep: bool, has_ended: bool = True
) -> list[str]:
    """Write the files, and return the names of the main ones.

    In a multirun, each job has a `job_folder`, and the main files are made of the rows of all the
    jobs that have ended so far.
    """
    folder.mkdir(parents=True, exist_ok=True)
    command_id = os.environ.get(COMMAND, "unknown")
    files = {job_folder + name: contents for name, contents in files.items()}
    with FileLock(folder / ".lock"):
        hydras_file = folder / HYDRAS_FILE
        if job_folder and hydras_file.exists():
            files[hydras_file.name] = hydras_file.read_bytes()
        output.write(folder, files, command_id, keep)
        if job_folder and has_ended and (gathered := multirun_files(jobs_in(folder))):
            files = output.rendered(gathered)
            output.write(folder, files, command_id, keep=True)
    return list(files)


def _files_of_jobs(folder: Path) -> dict[str, bytes]:
    """Return what the jobs of a multirun wrote, and nobody has edited."""
    _, files = output.recorded(folder)
    names = [name for name in files if name.partition("/")[0].isdigit() or name == HYDRAS_FILE]
    return {name: (folder / name).read_bytes() for name in names if files[name]}


def main() -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then leaves errors to us.
    os.environ[COMMAND] = uuid.uuid4().hex
    if sys.version_info >= (3, 14):  # Its argparse refuses Hydra's help, which is no string.
        argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    os.environ[ARGUMENTS] = json.dumps(sys.argv[1:])
    terminal.print_any_character()
    try:
        sys.argv[1:] = command.for_hydra(sys.argv[1:])
        run_job()
    except EXPECTED as error:
        sys.exit(message_of(error))
    except KeyboardInterrupt as error:
        print("Stopped.", *getattr(error, "__notes__", []), file=sys.stderr)
        sys.exit(130)
    finally:
        progress.stop()


def message_of(error: Exception) -> str:
    text = one_line(error) if isinstance(error, YAMLError) else str(error)
    return f"error: {text.split('Config search path:')[0].strip()}"
