"""Carry out runs on this machine, one to a core."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager

import psutil

from evtkmeans._internal_api import allowed_threads
from experiments.errors import UsageError
from experiments.executors.workers import Workers
from experiments.planning import data
from experiments.planning.plan import Run
from experiments.planning.targets import is_the_users
from experiments.running.runs import Outcome, perform
from experiments.running.store import Executor, Store

BYTES_PER_WORKER = 4e9


@contextmanager
def execute(store: Store, workers: int | None = None) -> Iterator[Executor]:
    """Use worker processes, unless the runs are the seeds of one cell: those share the cores.

    A user's algorithm always gets a worker, since it might end the process that it runs in.
    """
    if workers is not None and type(workers) is not int:
        raise UsageError(f"executor.workers must be a count, got {workers!r}.")
    affordable = int(psutil.virtual_memory().total / BYTES_PER_WORKER)
    asked = min(allowed_threads(), affordable) if workers is None else workers
    count = max(1, asked)

    def carry_out(runs: list[Run]) -> Iterator[int]:
        one_cell = all((run.dataset, run.algo) == (runs[0].dataset, runs[0].algo) for run in runs)
        needs_no_workers = count == 1 or (one_cell and workers is None)
        if needs_no_workers and not any(is_the_users(run.algo) for run in runs):
            for run in runs:
                store.save(run, perform(run))
                yield 1
        else:
            data.forget()
            yield from in_processes(runs, store, processes, count)

    with closing(Workers(threads=max(1, allowed_threads() // count))) as processes:
        yield carry_out


def in_processes(runs: list[Run], store: Store, processes: Workers, count: int) -> Iterator[int]:
    def keep(run: Run) -> None:
        store.save(run, Outcome(**processes.perform(vars(run))))

    threads = ThreadPoolExecutor(count)
    try:
        for future in as_completed([threads.submit(keep, run) for run in runs]):
            future.result()  # This raises what `keep` raised.
            yield 1
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
