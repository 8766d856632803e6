"""Carry out runs as the jobs of Hydra's submitit launcher. They share the store's folder."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from experiments.errors import UsageError
from experiments.runs import Outcome, Run
from experiments.store import Store

POLL_SECONDS = 2.0


def execute(
    runs: list[Run], store: Store, launcher: str, jobs: int, options: dict[str, Any]
) -> Iterator[int]:
    """Deal the runs to `jobs` jobs. `options` are the launcher's own settings."""
    if find_spec("submitit") is None:
        raise UsageError('This executor needs the `slurm` extra: run `pip install ".[slurm]"`.')
    if launcher == "submitit_slurm" and not shutil.which("sbatch"):
        raise UsageError("SLURM's sbatch is not on the PATH. Try executor=submitit_local.")
    (store.folder / "jobs").mkdir(parents=True, exist_ok=True)
    folder, jobs = Path(tempfile.mkdtemp(dir=store.folder / "jobs")).resolve(), min(jobs, len(runs))
    for run in runs:
        store.save(run, Outcome(error=f"its job ended without a result; the logs are in {folder}"))
    (folder / "runs.json").write_text(json.dumps([asdict(run) for run in runs]))
    config = {
        "defaults": ["_self_", {"override hydra/launcher": launcher}],
        "hydra": {"launcher": options, "sweep": {"dir": str(folder)}},
        "runs": str(folder / "runs.json"),
        "store": str(store.folder.resolve()),
        "jobs": jobs,
        "job": 0,
    }
    (folder / "work.yaml").write_text(json.dumps(config))
    command = [sys.executable, "-m", "experiments.executors.submitit_job", "--multirun"]
    command += ["--config-path", str(folder), f"job=range({jobs})"]
    log = folder / "launcher.log"
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        while process.poll() is None:
            time.sleep(POLL_SECONDS)
            left = [run for run in runs if not store.has(run.key)]
            yield len(runs) - len(left)
            runs = left
    if process.returncode:
        print(f"The launcher failed; see {log}", file=sys.stderr)
    else:
        shutil.rmtree(folder, ignore_errors=True)
