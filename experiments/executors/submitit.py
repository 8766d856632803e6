"""Carry out runs as submitit's jobs, on SLURM or here. They share the store's folder."""

import functools
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from experiments.errors import UsageError, blaming
from experiments.executors.local import in_processes
from experiments.executors.slurm import NoAnswerError, ended_jobs
from experiments.executors.workers import Workers
from experiments.planning.plan import Run
from experiments.running.runs import Outcome
from experiments.running.store import Executor, Store

POLL_SECONDS = 1.0
SLURM_POLL_SECONDS = 10.0  # Its controller serves the whole cluster.


@contextmanager
def execute(store: Store, launcher: str, jobs: int, options: dict[str, Any]) -> Iterator[Executor]:
    """`options` are the settings of Hydra's submitit launcher."""
    yield functools.partial(_in_jobs, store=store, launcher=launcher, jobs=jobs, options=options)


def _in_jobs(
    runs: list[Run], store: Store, launcher: str, jobs: int, options: dict[str, Any]
) -> Iterator[int]:
    try:
        import submitit
    except ImportError as error:
        raise UsageError('This executor needs its extra: run `pip install ".[slurm]"`.') from error
    cluster = launcher.removeprefix("submitit_")
    store = Store(store.folder.resolve())
    if cluster == "slurm" and not shutil.which("sbatch"):
        raise UsageError("SLURM's sbatch is not on the PATH. Try executor=submitit_local.")
    scratch = store.folder / "jobs" / uuid.uuid4().hex[:8]
    options = {"timeout_min": 60} | options
    logs = options.pop("submitit_folder", scratch)
    requeues = options.pop("max_num_timeout", 0)
    shares = [runs[first::jobs] for first in range(min(jobs, len(runs)))]
    settings = {f"{cluster}_{name}": value for name, value in options.items() if value is not None}
    with blaming("the jobs cannot be submitted"):
        executor = submitit.AutoExecutor(logs, cluster, **{f"{cluster}_max_num_timeout": requeues})
        executor.update_parameters(**settings)
        submitted = executor.map_array(_Job(), shares, [store] * len(shares))
    running = _Running(submitted, cluster, patience=60 * (options["timeout_min"] or 60))
    try:
        while running.remain():
            time.sleep(POLL_SECONDS)
            left = [run for run in runs if not store.has(run.key)]
            yield len(runs) - len(left)
            runs = left
    finally:
        for job in running.jobs:
            job.cancel(check=False)
    job_of = {run.key: job for job, share in zip(submitted, shares, strict=True) for run in share}
    lost = [run for run in runs if not store.load(run.key)]
    for run in lost:
        store.save(run, Outcome(error=_why_lost(job_of[run.key])))
    if not lost:
        shutil.rmtree(scratch, ignore_errors=True)


def _why_lost(job: Any) -> str:
    timed_out = job.state == "TIMEOUT" or "timed-out" in f"{job.stdout()}{job.stderr()}"
    reason = "timed out" if timed_out else "ended without a result"
    return f"its job {reason}; see {job.paths.stderr}"


class _Running:
    """The jobs that have not ended. `patience` is how many seconds SLURM may fail to answer."""

    def __init__(self, jobs: list[Any], cluster: str, patience: float) -> None:
        self.jobs = jobs
        self._cluster = cluster
        self._patience = patience
        self._asked = self._answered = time.monotonic()

    def remain(self) -> bool:
        if self._cluster != "slurm":
            self.jobs = [job for job in self.jobs if not job.done()]
            return bool(self.jobs)
        self.jobs = [job for job in self.jobs if not job.paths.result_pickle.exists()]
        if self.jobs and time.monotonic() - self._asked >= SLURM_POLL_SECONDS:
            self._ask_slurm()
        return bool(self.jobs)

    def _ask_slurm(self) -> None:
        self._asked = time.monotonic()
        try:
            ended = ended_jobs(self.jobs)
        except NoAnswerError as error:
            if self._asked - self._answered > self._patience:
                raise UsageError(
                    f"SLURM has not said how the jobs stand for as long as one may run: {error}. "
                    "They are cancelled. The runs that they finished are kept."
                ) from error
            return
        self._answered = self._asked
        self.jobs = [job for job in self.jobs if job.job_id not in ended]


class _Job:
    def __call__(self, runs: list[Run], store: Store) -> int:
        # In another process, where no algorithm can catch the error by which submitit ends a job.
        with closing(Workers()) as process:
            left = [run for run in runs if not store.has(run.key)]
            return sum(in_processes(left, store, process, 1))

    def checkpoint(self, *arguments: Any) -> Any:
        """Let SLURM requeue the job, which then goes on where it stopped."""
        from submitit.helpers import DelayedSubmission

        return DelayedSubmission(self, *arguments)
