"""The Hydra application behind `run.py`."""

import argparse
import json
import logging
import os
import signal
import sys
import uuid
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from datasets import progress
from datasets.cache import scratch_folder
from datasets.dataset import DataUnavailableError
from evtkmeans._internal_api import announcing_compilation
from experiments import output
from experiments.checking.command import check
from experiments.errors import WORDED_BY_US, UsageError, one_line, original
from experiments.multirun import is_of_a_job, jobs_in, multirun_files
from experiments.planning import catalogue, command
from experiments.planning.configs import CONF, expose_own_modules, plain
from experiments.planning.contracts import callable_for
from experiments.planning.specs import Specs
from experiments.replay import Replay
from experiments.running.environment import ARGUMENTS
from experiments.session import Session
from experiments.tables import terminal

CONFIG_ERRORS = (HydraException, OmegaConfBaseException, YAMLError)
EXPECTED = (DataUnavailableError, OSError, UsageError, *CONFIG_ERRORS)
COMMAND = "EVTKMEANS_COMMAND"  # In the environment, which the jobs of a multirun inherit.
SCRATCH = "EVTKMEANS_SCRATCH"  # A multirun's folder for what must stay out of `output`.


class _ForTheDebuggerError(Exception):
    """Carries its cause past the handlers that would make one line of it."""


@hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
def run_job(config: DictConfig) -> None:
    hydra_config = HydraConfig.get()
    if not hydra_config.verbose:
        logging.getLogger().setLevel(logging.WARNING)  # Hydra asks for every library's chatter.
    try:
        with announcing_compilation():
            _run(config, hydra_config)
    except EXPECTED as error:
        fault = original(error)
        if config.debug and not isinstance(fault, (*WORDED_BY_US, *CONFIG_ERRORS, SystemExit)):
            raise _ForTheDebuggerError from fault
        if hydra_config.mode != RunMode.MULTIRUN:
            sys.exit(message_of(error))
        print(message_of(error), file=sys.stderr)  # The other jobs go on.
        raise UsageError("not every job was completed.") from None


def _run(config: DictConfig, hydra_config: Any) -> None:
    expose_own_modules()
    if config.debug:
        progress.stop()  # The bars would draw over a debugger's prompt.
    overrides = plain(hydra_config.overrides, resolve=False)["task"]  # They may refer to secrets.
    choices = dict(hydra_config.runtime.choices)
    if config.check is not None:
        check(config, choices, overrides)
        return
    experiment = command.experiment_asked(config, choices, overrides)
    folder = _folder(config, hydra_config)
    session = _session(config, Specs(config, choices, overrides), folder)
    try:
        _carry_out(experiment, session, folder, choices)
    except UsageError as error:
        session.keep_traceback(str(error), error)
        raise
    finally:
        if session.tracebacks:
            text = "\n".join(f"{title}\n{whole}" for title, whole in session.tracebacks.items())
            print("Traceback:", folder.add_tracebacks(text), flush=True)


def _carry_out(
    experiment: Any, session: Session, folder: output.Folder, choices: dict[str, str]
) -> None:
    name, config = experiment["name"], session.config
    perform = callable_for(f"the experiment {name}", experiment, 1)
    try:
        with closing(session):
            files = output.rendered(perform(session))
    except SystemExit as stop:
        raise UsageError(f"the experiment {name} did not end: {one_line(stop)}") from stop
    except KeyboardInterrupt as interrupt:
        interrupt.add_note("What has been run is kept for the next command.")
        if folder.has_files:
            place = folder.path / folder.part
            interrupt.add_note(f"{place} holds the table so far. Nothing is published.")
        raise
    if isinstance(session, Replay):
        session.refuse_to_lose_rows(folder.path)
        if session.jobs:
            files |= _files_of_jobs(session.source)  # The curves are drawn from them.
    written = []
    if files and session.may_write:
        written = _write(folder, files, source=Path(experiment.get("source", "/")))
    elif folder.holds_earlier_results:
        print(f"{folder.path} is left as it was, because nothing was measured.", file=sys.stderr)
        if folder.part:  # A later job may measure something, and its tables must show this one.
            output.Folder(Path(os.environ[SCRATCH]), folder.part, folder.command).write(files)
    if config.publish:
        if refusal := _refusal_to_publish(session, experiment, choices):
            print(f"{config.publish} is left as it was, because {refusal}.", file=sys.stderr)
        else:
            output.publish(Path(str(config.publish)).expanduser(), name, files)
            print(f"Published in {config.publish}")
    for unused in sorted({*session.reuse.folders} - session.reuse.used):
        print(f"No run was taken from {unused}.", file=sys.stderr)
    # Only now that all is on disk, since printing can fail.
    _print_paths(folder.path, written)
    if session.problems:
        raise UsageError("\n".join(session.problems))


def _folder(config: DictConfig, hydra_config: Any) -> output.Folder:
    path = Path(str(config.output)).expanduser()
    if path.resolve().is_relative_to(CONF.parent / "results") or output.is_published(path):
        raise UsageError(f"{path} is for published results. Choose another output.")
    part = str(hydra_config.job.num) if hydra_config.mode == RunMode.MULTIRUN else ""
    return output.Folder(path, part, os.environ.get(COMMAND, "unknown"))


def _print_paths(folder: Path, written: list[str]) -> None:
    def ending(end: str) -> list[str]:
        return [name for name in written if name.endswith(end)]

    paths = {"Runs:  ": ending("runs.csv")[:1], "Table: ": ending("_beside.md")[:1]}
    if "report.html" in written:  # It shows the figures.
        paths["Report:"] = ["report.html"]
    else:
        paths["Figure:"] = ending(".png")
    for title, names in paths.items():
        for name in names:
            print(title, folder / name, flush=True)  # In a log too, an error then comes last.


def _refusal_to_publish(session: Session, experiment: Any, choices: dict[str, str]) -> str:
    if "*" in catalogue.about(experiment["name"]).unpublished:
        return f"{experiment['name']} publishes nothing"
    changed = command.alterations(session.config, experiment, choices)
    changed += sorted(session.specs.altered)
    if changed:
        return f"{', '.join(changed)} was overridden"
    return "the outcome is partial" if session.problems else ""


def _session(config: DictConfig, specs: Specs, folder: output.Folder) -> Session:
    if config.replay is None:
        return Session(config, specs, folder)
    session = Replay(Path(str(config.replay)).expanduser(), config, specs, folder)
    session.jobs = jobs_in(session.source)
    return session


def _write(folder: output.Folder, files: dict[str, bytes], source: Path) -> list[str]:
    """Write the files, and return the names of the main ones.

    In a multirun, those are made of the rows of all the jobs that have ended so far.
    """
    holds_source = source.resolve().is_relative_to(folder.path.resolve())
    written = folder.write(files, keep=holds_source)  # A source must not be cleared away.
    if not folder.part:
        return written
    with folder.lock:
        if held_back := _files_of_jobs(Path(os.environ[SCRATCH])):
            output.write(folder.path, held_back, folder.command, keep=True)
        gathered = output.rendered(multirun_files(jobs_in(folder.path)))
        output.write(folder.path, gathered, folder.command, keep=True)
    return list(gathered) or written


def _files_of_jobs(folder: Path) -> dict[str, bytes]:
    """Return what the jobs of a multirun wrote, and nobody has edited."""
    _, files = output.recorded(folder)
    names = [name for name, is_intact in files.items() if is_intact and is_of_a_job(name)]
    return {name: (folder / name).read_bytes() for name in names}


def main() -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then leaves errors to us.
    os.environ[COMMAND] = uuid.uuid4().hex
    if sys.version_info >= (3, 14):  # Its argparse refuses Hydra's help, which is no string.
        argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    os.environ[ARGUMENTS] = json.dumps(sys.argv[1:])
    terminal.print_any_character()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that we tidy up then too.
    try:
        sys.argv[1:] = command.for_hydra(sys.argv[1:])
        with ExitStack() as stack:
            if command.is_multirun(sys.argv):
                os.environ[SCRATCH] = stack.enter_context(scratch_folder())
            run_job()
    except EXPECTED as error:
        sys.exit(message_of(error))
    except _ForTheDebuggerError as carrier:
        fault = carrier.__cause__ or carrier
        raise fault from fault.__cause__
    except KeyboardInterrupt as error:
        progress.stop()
        print("\nStopped.", *getattr(error, "__notes__", []), file=sys.stderr)
        sys.exit(130)
    finally:
        progress.stop()


def message_of(error: Exception) -> str:
    text = one_line(error) if isinstance(error, YAMLError) else str(error)
    return f"error: {text.split('Config search path:')[0].strip()}"
