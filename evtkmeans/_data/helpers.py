"""Threads that take many short tasks, one after another.

Waking a thread can take as long as a pass over a few megabytes, above all on a virtual machine. So
one that waits stays awake for a moment first, as those of OpenMP do. With the sleeping threads of
`ThreadPoolExecutor`, a default fit of `GEVKMeans` to poker took a third longer.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from evtkmeans._kernels.waiting import CAN_SPIN, spin_until

T = TypeVar("T")


class _Channel:
    """A queue from one thread to one other."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[Any] = SimpleQueue()
        self._n_sent = np.zeros(1, np.int64)
        self._n_received = 0

    def send(self, item: Any) -> None:
        self._queue.put(item)
        self._n_sent[0] += 1

    def receive(self) -> Any:
        self._n_received += 1
        if CAN_SPIN:
            spin_until(self._n_sent, self._n_received)
        return self._queue.get()


class Helper:
    """A thread that does the tasks that it is given, one at a time."""

    def __init__(self) -> None:
        self._tasks, self._answers = _Channel(), _Channel()
        self._busy = threading.Lock()
        self._thread = threading.Thread(target=self._serve, name="evtkmeans", daemon=True)
        with suppress(RuntimeError):  # None can start while Python shuts down.
            self._thread.start()

    def begin(self, task: Callable[[], T]) -> Callable[[], T]:
        """Return a function that waits for the task's result.

        If the thread is busy or has ended, that function does the task itself.
        """
        if not self._thread.is_alive() or not self._busy.acquire(blocking=False):
            return task
        self._tasks.send(task)
        return self._result

    def stop(self) -> None:
        """Let any task finish, and end the thread."""
        if self._thread.is_alive():
            self._tasks.send(None)
            self._thread.join()

    def _result(self) -> Any:
        result, error = self._answers.receive()
        self._busy.release()
        if error is not None:
            raise error
        return result

    def _serve(self) -> None:
        while task := self._tasks.receive():
            try:
                self._answers.send((task(), None))
            except BaseException as error:
                self._answers.send((None, error))
            del task  # It may hold large arrays.
