"""The Hydra application behind `run.py`."""

import argparse
import json
import logging
import os
import sys
import uuid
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

from datasets.dataset import DataUnavailableError
from evtkmeans._internal_api import announcing_compilation
from experiments import output
from experiments.errors import UsageError, one_line
from experiments.multirun import multirun_files
from experiments.planning import command
from experiments.planning.configs import CONF, expose_own_modules
from experiments.planning.contracts import callable_for
from experiments.planning.specs import Specs
from experiments.replay import Replay
from experiments.running.environment import ARGUMENTS
from experiments.session import Session
from experiments.tables import terminal

CONFIG_ERRORS = (HydraException, OmegaConfBaseException, YAMLError)
EXPECTED = (DataUnavailableError, OSError, UsageError, *CONFIG_ERRORS)
COMMAND = "EVTKMEANS_COMMAND"  # Tells the jobs of one multirun from those of an earlier one.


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
    overrides, choices = list(job.overrides.task), dict(job.runtime.choices)
    experiment = command.experiment_asked(config, choices, overrides)
    session, name = _session(config, Specs(config, choices, overrides)), experiment["name"]
    multirun = job.mode == RunMode.MULTIRUN
    folder = Path(str(job.sweep.dir if multirun else config.output)).expanduser()
    writer, earlier = output.recorded(folder)
    if folder.resolve().is_relative_to(CONF.parent / "results") or (earlier and not writer):
        raise UsageError(f"{folder} is for published results. Choose another output.")
    files = output.rendered(callable_for(f"the experiment {name}", experiment, 1)(session))
    written = []
    if files or earlier:
        source = Path(experiment.get("source", "/")).resolve()  # Must not be cleared away.
        keep = source.is_relative_to(folder.resolve())
        written = _write(folder, f"{job.sweep.subdir}/" if multirun else "", files, keep)
    refusal = _refusal_to_publish(session, experiment, choices) if config.publish else ""
    if config.publish and not refusal:
        output.publish(Path(str(config.publish)).expanduser(), name, files)

    # Only now that all is on disk, since printing can fail.
    for sections, notes in session.summaries:
        terminal.show(sections, notes)
    for title, end in (("Runs:  ", "runs.csv"), ("Figure:", ".png"), ("Report:", "report.html")):
        for file in written:
            if file.endswith(end):
                print(title, folder / file)
    if refusal:
        print(f"{config.publish} is left as it was, because {refusal}.", file=sys.stderr)
    elif config.publish:
        print(f"Published in {config.publish}")
    if session.problems:
        raise UsageError("\n".join(dict.fromkeys(session.problems)))


def _refusal_to_publish(session: Session, experiment: Any, choices: dict[str, str]) -> str:
    changed = command.alterations(session.config, experiment, choices)
    changed += sorted(session.specs.altered)
    if changed:
        return f"{', '.join(changed)} was overridden"
    return "the outcome is partial" if session.problems else ""


def _session(config: DictConfig, specs: Specs) -> Session:
    if config.get("replay") is None:
        return Session(config, specs)
    return Replay(config, specs, Path(str(config.replay)).expanduser())


def _write(folder: Path, job: str, files: dict[str, bytes], keep: bool) -> list[str]:
    """Write the files, and return the names of the main ones.

    In a multirun those are made of the rows of all the jobs that have ended so far.
    """
    folder.mkdir(parents=True, exist_ok=True)
    this, files = os.environ.get(COMMAND, "unknown"), {job + name: x for name, x in files.items()}
    with FileLock(folder / ".lock"):
        if job and (settings := folder / "multirun.yaml").exists():
            files[settings.name] = settings.read_bytes()
        output.write(folder, files, this, keep)
        jobs = [name for name in output.recorded(folder)[1] if job and name.endswith("/runs.csv")]
        if jobs:
            jobs.sort(key=lambda name: (len(name), name))
            files = output.rendered(multirun_files([folder / name for name in jobs]))
            output.write(folder, files, this, keep=True)
    return list(files)


def main() -> None:
    os.environ |= {"HYDRA_FULL_ERROR": "1", COMMAND: uuid.uuid4().hex}  # Hydra leaves errors to us.
    if sys.version_info >= (3, 14):  # Its argparse refuses Hydra's help, which is no string.
        argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    os.environ[ARGUMENTS] = json.dumps(sys.argv[1:])
    sys.argv[1:] = command.for_hydra(sys.argv[1:])
    terminal.print_any_character()
    try:
        run_job()
    except EXPECTED as error:
        sys.exit(message_of(error))
    except KeyboardInterrupt:
        print("Stopped. What has been run is kept for the next command.", file=sys.stderr)
        sys.exit(130)


def message_of(error: Exception) -> str:
    text = one_line(error) if isinstance(error, YAMLError) else str(error)
    return f"error: {text.split('Config search path:')[0].strip()}"
