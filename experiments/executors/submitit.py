"""Carry out runs as submitit's jobs, on SLURM or here. They share the store's folder."""

import os
import shlex
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

from omegaconf import DictConfig

from experiments.errors import UsageError, blaming
from experiments.executors.local import in_processes
from experiments.executors.workers import Workers
from experiments.planning.needs import untrained
from experiments.planning.plan import Column, Run
from experiments.running.runs import Outcome
from experiments.running.store import Executor, Store

POLL_SECONDS = 1  # For the jobs' files. submitit asks SLURM itself far less often.


@contextmanager
def execute(store: Store, launcher: str, jobs: int, options: dict[str, Any]) -> Iterator[Executor]:
    """Deal the runs to `jobs` jobs. `options` are the settings of Hydra's submitit launcher."""
    try:
        from submitit.helpers import as_completed
    except ImportError as error:
        raise UsageError('This executor needs its extra: run `pip install ".[slurm]"`.') from error
    cluster = launcher.removeprefix("submitit_")
    store = Store(store.folder.resolve())
    if cluster == "slurm" and not shutil.which("sbatch"):
        raise UsageError("SLURM's sbatch is not on the PATH. Try executor=submitit_local.")

    def carry_out(runs: list[Run]) -> Iterator[int]:
        scratch = store.folder / "jobs" / uuid.uuid4().hex[:8]
        scratch.mkdir(mode=0o700, parents=True)
        shares = [runs[first::jobs] for first in range(min(jobs, len(runs)))]
        try:
            submitted = _submit(shares, store, cluster, {"submitit_folder": scratch} | options)
        except UsageError:
            shutil.rmtree(scratch)
            raise
        running = dict(zip(submitted, shares, strict=True))
        try:
            for job in as_completed(submitted, poll_frequency=POLL_SECONDS):
                yield len(running.pop(job))
        finally:
            for job in running:
                job.cancel(check=False)
            for job in submitted:  # Their settings may hold a secret, and the logs may stay.
                job.paths.submitted_pickle.unlink(missing_ok=True)
        lost = [
            (run, job)
            for job, share in zip(submitted, shares, strict=True)
            for run in share
            if not store.load(run.key)
        ]
        for run, job in lost:
            store.save(run, Outcome(error=_why_lost(job)))
        if not lost:
            shutil.rmtree(scratch, ignore_errors=True)

    yield carry_out


def _submit(shares: list[list[Run]], store: Store, cluster: str, options: dict[str, Any]) -> list:
    from submitit import AutoExecutor

    options = {"timeout_min": 60} | options
    logs = options.pop("submitit_folder")
    requeues = {f"{cluster}_max_num_timeout": options.pop("max_num_timeout", 0)}
    settings = {f"{cluster}_{name}": value for name, value in options.items() if value is not None}
    with blaming("the jobs cannot be submitted"), _as_if_in_no_job():
        executor = AutoExecutor(logs, cluster, **requeues)
        executor.update_parameters(**settings)
        return executor.map_array(_Job(), shares, [store] * len(shares))


@contextmanager
def _as_if_in_no_job() -> Iterator[None]:
    """A job inherits the environment, and its `srun` would obey the limits of the outer job.

    submitit's `clean_env` would also drop `SLURM_CONF`, and the user's `SBATCH_` settings.
    """
    names = [name for name in os.environ if name.startswith("SLURM_") and name != "SLURM_CONF"]
    of_the_outer_job = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(of_the_outer_job)


def _why_lost(job: Any) -> str:
    timed_out = job.state == "TIMEOUT" or "timed-out" in f"{job.stdout()}{job.stderr()}"
    reason = "timed out" if timed_out else "ended without a result"
    return f"its job {reason}; see {job.paths.stderr}"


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


def check_training(config: DictConfig, columns: Sequence[Column]) -> None:
    """Refuse to train where jobs are submitted, unless that is in a job or `device` asks for it."""
    submits = config.executor.get("launcher") == "submitit_slurm"
    is_in_a_job = "SLURMD_NODENAME" in os.environ  # Unlike SLURM_JOB_ID, salloc does not set it.
    if not submits or is_in_a_job or config.device:
        return
    untrained_columns = [
        column
        for column in columns
        if any(untrained(version.settings) for version in column.versions)
    ]
    if not untrained_columns:
        return
    names = [column.dataset.name for column in untrained_columns]
    entries = ",".join(f"'{name}'" if " " in name else name for name in names)
    overrides = [f"datasets=[{entries}]", "algo=kmeans", "seeds=1", "metric=acc"]
    if (count := max(len(column.versions) for column in untrained_columns)) > 1:
        overrides.append(f"networks={count}")
    raise UsageError(
        f"the networks of {', '.join(names)} are not trained yet, and would train on this node. "
        "Train them in a job first, with the same cache and any --config-dir:\n"
        f"  srun --cpus-per-task=4 --mem=8G python run.py {shlex.join(overrides)}\n"
        "Or pass device=cpu to train them here."
    )
