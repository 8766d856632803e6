"""Worker processes, which perform runs one at a time.

Each has a pool of its own, since a pool fails all its runs when one process dies. A Dask worker
imports this file, and may have another package `datasets`, so only the processes import the rest.
"""

import os
import re
import signal
import sys
import threading
import warnings
from concurrent.futures import CancelledError
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import psutil
from loky import BrokenProcessPool, ProcessPoolExecutor

IDLE_SECONDS = 30  # A process then ends, so that its memory is free while a network trains.
_ENVIRONMENT = {
    # glibc then keeps freed memory. A baseline that makes large arrays in each iteration otherwise
    # spends a fifth of its time on fresh pages.
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": str(2**30),
    # loky would take the growth from a larger data set for a leak, and start the process anew.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}
_for_the_life_of_the_process = ExitStack()


class Workers:
    """Starts as many processes as there are threads that call `perform` at once."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._lock = threading.Lock()
        self._closed = False
        self._all: list[ProcessPoolExecutor] = []
        self._idle: list[ProcessPoolExecutor] = []
        # loky warns when a run comes just as an idle process ends, and then starts another.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")

    def perform(self, run: dict[str, Any]) -> dict[str, Any]:
        """Take the fields of a `Run`, and return those of its `Outcome`."""
        with self._lock:
            if self._closed:
                raise CancelledError
            pool = self._idle.pop() if self._idle else self._start()
        try:
            outcome = pool.submit(_perform, run).result()
        except BrokenProcessPool as error:
            return {"error": _how_it_ended(error)}
        self._idle.append(pool)
        return outcome

    def _start(self) -> ProcessPoolExecutor:
        pool = ProcessPoolExecutor(
            max_workers=1,
            timeout=IDLE_SECONDS,
            initializer=_set_up,
            initargs=(self._threads, not self._all),
            env=_ENVIRONMENT | os.environ,
        )
        self._all.append(pool)
        return pool

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for pool in self._all:
            pool.shutdown(kill_workers=True)


def _how_it_ended(error: BrokenProcessPool) -> str:
    named = re.search(r"\{(.+)\}", str(error))  # Where it can, loky gives such as {SIGSEGV(-11)}.
    if named and "SIGKILL" not in named[1]:
        return f"its process ended, with {named[1]}"
    return "its process was killed, perhaps for lack of memory"


def _set_up(threads: int, speaks_for_all: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    threading.Thread(target=_end_with, args=[psutil.Process().parent()], daemon=True).start()
    sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
    from threadpoolctl import threadpool_limits

    import experiments.running.runs  # noqa: F401  Loads the libraries that are to be limited.
    from evtkmeans._internal_api import announcing_compilation

    threadpool_limits(threads)
    if speaks_for_all:
        _for_the_life_of_the_process.enter_context(announcing_compilation())


def _end_with(parent: psutil.Process) -> None:
    """A parent that is killed cannot stop its workers."""
    parent.wait()
    os._exit(1)


def _perform(run: dict[str, Any]) -> dict[str, Any]:
    from experiments.running.runs import Run, perform

    try:
        return vars(perform(Run(**run)))
    except BaseException as error:  # Ctrl-C never comes here, so the algorithm has raised it.
        return {"error": f"it raised {type(error).__name__}"}
