"""Share work among threads, within the limits that the user has set.

The kernels release the GIL and run on plain Python threads. Unlike Numba's own pool, these are safe
under `fork` and under concurrent fits, and they sleep when idle instead of spinning against BLAS.
"""

import functools
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, TypeVar

import joblib
import numba
import scipy.linalg  # noqa: F401  Loads the BLAS that the kernels call, so that it can be found.
from threadpoolctl import ThreadpoolController

T = TypeVar("T")

# Below this many distances a thread, waking it costs more than it saves.
MIN_WORK_PER_THREAD = 75_000


@functools.cache
def _native_pools() -> ThreadpoolController:
    return ThreadpoolController()


@functools.cache
def _cores() -> int:
    return int(joblib.cpu_count())


class _BlasLimit:
    """Hold BLAS at one thread while any fit runs, and restore it when the last one ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._found: list[tuple[Any, int]] = []

    @contextmanager
    def held(self) -> Iterator[list[int]]:
        """Yield the thread counts that the BLAS libraries had before."""
        with self._lock:
            if not self._holders:
                pools = _native_pools().select(user_api="blas").lib_controllers
                self._found = [(pool, pool.num_threads) for pool in pools]
                for pool in pools:
                    pool.set_num_threads(1)
            self._holders += 1
        try:
            yield [count for _, count in self._found]
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    for pool, count in self._found:
                        pool.set_num_threads(count)


_BLAS_LIMIT = _BlasLimit()


class Threads:
    """The calling thread and `count - 1` helpers."""

    def __init__(self, count: int, pool: ThreadPoolExecutor) -> None:
        self.count = count
        self._pool = pool

    def for_work(self, work: int) -> "Threads":
        """Return as many of these threads as `work` distances merit."""
        return Threads(max(1, min(self.count, work // MIN_WORK_PER_THREAD)), self._pool)

    def split(self, task: Callable[[int, int], T], n_items: int) -> list[T]:
        """Call `task(start, stop)` on even shares of `range(n_items)`, all at once."""
        shares = min(self.count, n_items)
        if shares <= 1:
            return [task(0, n_items)]
        first, *others = pairwise(n_items * share // shares for share in range(shares + 1))
        futures = [self._pool.submit(task, *span) for span in others]
        return [task(*first), *(future.result() for future in futures)]


def allowed_threads() -> int:
    """Return the lowest of the cores and the limits set for BLAS, OpenMP and Numba."""
    openmp = _native_pools().select(user_api="openmp").lib_controllers
    with _BLAS_LIMIT.held() as blas_counts:
        limits = [_cores(), numba.config.NUMBA_NUM_THREADS, *blas_counts]
    return max(1, min(*limits, *(pool.num_threads for pool in openmp)))


@contextmanager
def threads_for(work: int) -> Iterator[Threads]:
    """Yield as many threads as are allowed and as `work` distances merit."""
    with _BLAS_LIMIT.held():
        count = allowed_threads()
        with ThreadPoolExecutor(max(1, count - 1), "evtkmeans") as pool:
            yield Threads(count, pool).for_work(work)
