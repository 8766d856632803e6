"""Tell which SLURM jobs have ended.

submitit asks only `sacct`, which needs the cluster's accounting, and takes any state that it does
not know, such as SUSPENDED, for the last.
"""

import subprocess
from collections.abc import Sequence
from typing import Any

from experiments.errors import one_line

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
    command = ["squeue", "--noheader", "--array", "--format=%i", f"--jobs={array}"]
    answer = subprocess.run(command, capture_output=True, text=True, timeout=ANSWER_SECONDS)
    if "Invalid job id" in answer.stderr:  # SLURM forgets a job soon after it ends.
        return set()
    answer.check_returncode()
    return set(answer.stdout.split())
