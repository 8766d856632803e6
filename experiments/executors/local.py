"""Carry out runs on this machine, one to a core."""

from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice

import psutil

from evtkmeans._internal_api import allowed_threads
from experiments.errors import UsageError
from experiments.executors.workers import Workers
from experiments.planning import data
from experiments.planning.plan import Run
from experiments.running.runs import Outcome, perform
from experiments.running.store import Store

BYTES_PER_WORKER = 4e9


def execute(
    runs: list[Run], store: Store, workers: int | None = None
) -> Generator[int, None, None]:
    """Use worker processes, unless the runs are the seeds of one cell: those share the cores."""
    if workers is None:
        one_cell = all((run.dataset, run.algo) == (runs[0].dataset, runs[0].algo) for run in runs)
        affordable = int(psutil.virtual_memory().total / BYTES_PER_WORKER)
        workers = 1 if one_cell else min(allowed_threads(), affordable)
    if type(workers) is not int:
        raise UsageError(f"executor.workers must be a count, got {workers!r}.")
    if workers > 1:
        data.forget()
        yield from in_processes(runs, store, workers)
    else:
        for run in runs:
            store.save(run, perform(run))
            yield 1


def in_processes(runs: list[Run], store: Store, workers: int) -> Iterator[int]:
    processes = Workers(threads=max(1, allowed_threads() // workers))
    threads = ThreadPoolExecutor(workers)

    def keep(run: Run) -> None:
        store.save(run, Outcome(**processes.perform(vars(run))))

    # A run starts only while the caller is waiting, so that scoring a column has the cores.
    waiting = iter(runs)
    running: set[Future[None]] = set()
    try:
        while True:
            for run in islice(waiting, workers - len(running)):
                running.add(threads.submit(keep, run))
            if not running:
                return
            ended, running = wait(running, return_when=FIRST_COMPLETED)
            for future in ended:
                future.result()  # This raises what `keep` raised.
            yield len(ended)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        processes.close()
