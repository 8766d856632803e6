"""Threads that take many short tasks, one after another.

Waking a thread can take as long as a pass over a few megabytes, above all on a virtual machine. So
one that waits stays awake for a moment first, as those of OpenMP do.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

import numpy as np

from evtkmeans._kernels.waiting import spin_until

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
        spin_until(self._n_sent, self._n_received)
        return self._queue.get()


class Helper:
    """A thread that calls `prepare`, and then each task that it is given."""

    def __init__(self, prepare: Callable[[], Any]) -> None:
        self._tasks, self._answers = _Channel(), _Channel()
        self._thread = threading.Thread(
            target=self._serve, args=[prepare], name="evtkmeans", daemon=True
        )
        with suppress(RuntimeError):  # None can start while Python shuts down.
            self._thread.start()
        self._is_busy = False

    def begin(self, task: Callable[[], T]) -> Callable[[], T]:
        """Return a function that waits for the task's result.

        If the thread is busy or has ended, that function does the task itself.
        """
        if self._is_busy or not self._thread.is_alive():
            return task
        self._is_busy = True
        self._tasks.send(task)
        return self._result

    def stop(self) -> None:
        """Let any task finish, and end the thread."""
        if self._thread.is_alive():
            self._tasks.send(None)
            self._thread.join()

    def _result(self) -> Any:
        result, error = self._answers.receive()
        self._is_busy = False
        if error is not None:
            raise error
        return result

    def _serve(self, prepare: Callable[[], Any]) -> None:
        prepare()
        while task := self._tasks.receive():
            try:
                self._answers.send((task(), None))
            except BaseException as error:
                self._answers.send((None, error))
            del task  # It may hold large arrays.
