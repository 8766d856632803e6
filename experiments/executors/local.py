"""Carry out runs on this machine, one to a core."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool

import psutil
from threadpoolctl import threadpool_limits

from evtkmeans._threads import allowed_threads
from experiments import data
from experiments.runs import Outcome, Run, perform
from experiments.store import Store

BYTES_PER_WORKER = 4e9


def execute(runs: list[Run], store: Store, workers: int | None = None) -> Iterator[int]:
    """Use worker processes, unless the runs are the seeds of one cell: those share the cores."""
    if workers is None:
        one_cell = all((run.dataset, run.algo) == (runs[0].dataset, runs[0].algo) for run in runs)
        affordable = int(psutil.virtual_memory().total / BYTES_PER_WORKER)
        workers = 1 if one_cell else min(allowed_threads(), affordable)
    if workers > 1:
        data.forget()
        yield from _in_processes(runs, store, workers)
    else:
        for run in runs:
            store.save(run, perform(run))
            yield 1


def _in_processes(runs: list[Run], store: Store, workers: int) -> Iterator[int]:
    # A pool for each worker, so that a run that kills its process takes no other run with it.
    threads = max(1, allowed_threads() // workers)
    idle, waiting = [_new_pool(threads) for _ in range(workers)], runs[::-1]
    busy: dict[Future[Outcome], tuple[Run, ProcessPoolExecutor]] = {}
    others = set(multiprocessing.active_children())
    try:
        while waiting or busy:
            while waiting and idle:
                run, pool = waiting.pop(), idle.pop()
                busy[pool.submit(perform, run)] = run, pool
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                run, pool = busy.pop(future)
                try:
                    outcome = future.result()
                except BrokenProcessPool:
                    outcome = Outcome(error="its process was killed, perhaps for lack of memory")
                    pool = _new_pool(threads)
                store.save(run, outcome)
                idle.append(pool)
                yield 1
    finally:
        if busy:
            for child in set(multiprocessing.active_children()) - others:
                child.kill()
        for pool in idle:
            pool.shutdown()


def _new_pool(threads: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker, (threads,))


def _prepare_worker(threads: int) -> None:
    threadpool_limits(threads)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent handles Ctrl-C.
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
