"""Processes of our own, which perform runs one at a time.

A run that kills its process takes no other with it, and whatever the host process calls `datasets`
is not disturbed. A Dask worker imports this file, so it takes nothing from the harness up here.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

_START = (
    "import sys; sys.path[:] = sys.argv[3:]; import experiments.executors.workers as w; w.serve()"
)
# Has glibc keep freed memory. A baseline that makes large arrays in each iteration otherwise spends
# a fifth of its time on fresh pages.
_ALLOCATOR = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}


class Workers:
    """Starts as many processes as there are threads that call `perform` at once."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._lock = threading.Lock()
        self._closed = False
        self._all: list[Any] = []
        self._idle: list[Any] = []

    def perform(self, run: dict[str, Any]) -> dict[str, Any]:
        """Take the fields of a `Run`, and return those of its `Outcome`."""
        with self._lock:
            if self._closed:
                raise CancelledError
            process = self._idle.pop() if self._idle else self._start()
        try:
            process.stdin.write(pickle.dumps(run))
            process.stdin.flush()
            outcome = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            if self._closed:
                raise CancelledError from None
            return {"error": "its process was killed, perhaps for lack of memory"}
        self._idle.append(process)
        return outcome

    def _start(self) -> Any:
        path = [str(Path(__file__).resolve().parents[2]), *sys.path]
        rank = len(self._all)
        command = [sys.executable, "-c", _START, str(self._threads), str(rank), *path]
        settings: dict[str, Any] = {"env": _ALLOCATOR | os.environ}
        # In a group of its own, so that Ctrl-C reaches only the parent.
        if sys.platform == "win32":
            settings["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            settings["start_new_session"] = True
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **settings
        )
        self._all.append(process)
        return process

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._all:
            with suppress(OSError), process:
                process.kill()


def serve() -> None:
    """Answer runs until the parent ends."""
    threads = int(sys.argv[1])
    is_first = sys.argv[2] == "0"
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What an algorithm prints is no answer.
    # On Windows, a library that is loaded touches standard input, and hangs if another thread is
    # reading that. So the pipe is no longer standard input, and is first read after the imports.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    from threadpoolctl import threadpool_limits

    from evtkmeans._internal_api import announcing_compilation
    from experiments.running.runs import Run, perform

    waiting: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                waiting.put(pickle.load(requests))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    threadpool_limits(threads)
    with announcing_compilation() if is_first else nullcontext():  # One speaks for all.
        while True:
            outcome = perform(Run(**waiting.get()))
            answers.write(pickle.dumps(vars(outcome)))
            answers.flush()
