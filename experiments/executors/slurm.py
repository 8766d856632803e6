"""Keep training off the login node of SLURM, and tell which of its jobs have ended.

submitit asks only `sacct`, which needs the cluster's accounting, and takes any state that it does
not know, such as SUSPENDED, for the last.
"""

import os
import shlex
import subprocess
from collections.abc import Sequence
from typing import Any

from omegaconf import DictConfig

from experiments.errors import UsageError, one_line
from experiments.planning.needs import untrained
from experiments.planning.plan import Column

ANSWER_SECONDS = 60
ENDED_STATES = (
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "TIMEOUT",
)


class NoAnswerError(Exception):
    """Neither `squeue` nor `sacct` says how the jobs stand."""


def check_training(config: DictConfig, columns: Sequence[Column]) -> None:
    """Refuse to train where jobs are submitted, unless that is in a job or `device` asks for it."""
    submits = config.executor.get("launcher") == "submitit_slurm"
    is_in_a_job = "SLURMD_NODENAME" in os.environ  # Unlike SLURM_JOB_ID, salloc does not set it.
    if not submits or is_in_a_job or config.device:
        return
    names = [
        column.dataset.name
        for column in columns
        if any(untrained(version.settings) for version in column.versions)
    ]
    if not names:
        return
    entries = ",".join(f"'{name}'" if " " in name else name for name in names)
    overrides = [f"datasets=[{entries}]", "algo=kmeans", "seeds=1", "metric=acc"]
    if config.networks:
        overrides.append(f"networks={config.networks}")
    raise UsageError(
        f"the networks of {', '.join(names)} are not trained yet, and would train on this node. "
        "Train them in a job first, with the same cache and any --config-dir:\n"
        f"  srun --cpus-per-task=4 --mem=8G python run.py {shlex.join(overrides)}\n"
        "Or pass device=cpu to train them here."
    )


def ended_jobs(jobs: Sequence[Any]) -> set[str]:
    """Return the IDs of those of submitit's jobs, which are of one array, that have ended."""
    ids = {job.job_id for job in jobs}
    try:
        return ids - _queued(jobs[0].job_id.partition("_")[0])
    except (OSError, subprocess.SubprocessError) as error:
        jobs[0].watcher.clear()  # It would not ask again about a job that it took for ended.
        states = {job.job_id: job.state for job in jobs}
        if set(states.values()) == {"UNKNOWN"}:
            raise NoAnswerError(f"squeue failed ({one_line(error)}), and so did sacct") from error
        return {job_id for job_id, state in states.items() if state.startswith(ENDED_STATES)}


def _queued(array: str) -> set[str]:
    """Return the jobs of an array that are waiting, running or suspended."""
    command = ["squeue", "--noheader", "--all", "--array", "--format=%i", f"--jobs={array}"]
    # The user's own defaults, such as SQUEUE_PARTITION, would hide our jobs.
    unfiltered = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    answer = subprocess.run(
        command, capture_output=True, text=True, timeout=ANSWER_SECONDS, env=unfiltered
    )
    if "Invalid job id" in answer.stderr:  # SLURM forgets a job soon after it ends.
        return set()
    answer.check_returncode()
    return set(answer.stdout.split())
