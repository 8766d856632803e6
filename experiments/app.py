"""The Hydra application behind `run.py`."""

import os
import sys
from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from datasets.dataset import DataUnavailableError
from experiments import multirun
from experiments.errors import IncompleteError, UsageError
from experiments.publish import publish
from experiments.session import Session
from experiments.specs import CONF, call, plain

EXPECTED_ERRORS = (
    DataUnavailableError,
    HydraException,
    IncompleteError,
    OmegaConfBaseException,
    OSError,
    UsageError,
)


@hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
def run_experiment(config: DictConfig) -> None:
    job = HydraConfig.get()
    overrides = {item.split("=")[0].lstrip("+~"): item for item in job.overrides.task}
    experiment, choices = plain(config.experiment), dict(job.runtime.choices)
    for group, listed in (("dataset", "datasets"), ("algo", "algos")):
        if config[listed] is not None:
            entries = config[listed]
            experiment[listed] = [entries] if isinstance(entries, str) else list(entries)
        elif listed in experiment and (group in overrides or experiment[listed] is None):
            experiment[listed] = [choices[group]]

    in_multirun = job.mode == RunMode.MULTIRUN
    output = Path(job.runtime.output_dir if in_multirun else config.output).expanduser()
    session = Session(config, choices, output)
    call(experiment, session)
    if in_multirun:
        multirun.gather(Path(job.sweep.dir), output, list(overrides.values()))
    if config.publish:
        publish(session, experiment["name"], Path(config.publish), list(overrides))
    if session.problems:
        raise IncompleteError("\n".join(session.problems))


def main() -> None:
    os.environ["HYDRA_FULL_ERROR"] = "1"  # Hydra then leaves errors to us.
    try:
        run_experiment()
    except EXPECTED_ERRORS as error:
        sys.exit(f"error: {_message(error)}")
    except KeyboardInterrupt:
        print("Stopped. The same command carries on from here.", file=sys.stderr)
        sys.exit(130)


def _message(error: Exception) -> str:
    return str(error).split("Config search path:")[0].strip()
