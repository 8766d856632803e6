"""Share work among threads, within the limits that the user has set.

The kernels release the GIL and run on plain Python threads. Unlike Numba's own pool, these are safe
under `fork` and under concurrent fits, and they end with the call, so none spins against BLAS.
"""

import functools
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any, TypeVar

import joblib
import numba
import scipy.linalg  # noqa: F401  Loads SciPy's own BLAS, so that it can be found.
from threadpoolctl import ThreadpoolController

from evtkmeans._data.helpers import Helper

T = TypeVar("T")

# Below this many distances a thread, waking it costs more than it saves.
MIN_WORK_PER_THREAD = 100_000
MIN_WORK_TO_START = 750_000  # Starting one costs more still.


@functools.cache
def _native_pools() -> ThreadpoolController:
    return ThreadpoolController()


@functools.cache
def _cores() -> int:
    """Count the cores, but not Apple's slow ones, for whose equal shares the others would wait."""
    count = int(joblib.cpu_count())
    if sys.platform == "darwin":
        with suppress(OSError, ValueError):  # Before macOS 12, the answer is empty.
            asked = subprocess.run(
                ["sysctl", "-n", "hw.perflevel0.logicalcpu"], capture_output=True
            )
            count = min(count, int(asked.stdout))
    return count


@functools.cache
def _blas_pools(shared: bool) -> list[Any]:
    """Return the BLAS libraries whose limit holds for the whole process, or the others."""
    pools = _native_pools().select(user_api="blas").lib_controllers
    return [x for x in pools if (getattr(x, "threading_layer", "") == "pthreads") == shared]


def _set_limit(pool: Any, count: int) -> None:
    # In recent releases, threadpoolctl's public call obeys only the first thread that makes it.
    # Ours would be ignored after the user's, and the user's after ours.
    getattr(pool, "_real_set_num_threads", pool.set_num_threads)(count)


def _limit(shared: bool) -> dict[Any, int]:
    """Set BLAS to one thread, and return the counts that it had."""
    found = {pool: pool.num_threads or 1 for pool in _blas_pools(shared)}
    for pool, count in found.items():
        if count > 1:
            _set_limit(pool, 1)
    return found


def _restore(found: dict[Any, int]) -> None:
    for pool, count in found.items():
        if count > 1 and pool.num_threads == 1:  # Otherwise the user has set a limit since.
            _set_limit(pool, count)


class _SharedLimit:
    """Hold a process-wide limit while any fit runs, and restore it when the last one ends."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders: list[int] = []  # The thread of each fit.
        self._found: dict[Any, int] = {}
        if hasattr(os, "register_at_fork"):  # Windows cannot fork.
            os.register_at_fork(
                before=self._lock.acquire,
                after_in_parent=self._lock.release,
                after_in_child=self._forget_other_threads,
            )

    def counts(self) -> list[int]:
        """Return the libraries' thread counts, as they are when no fit runs."""
        with self._lock:
            return [self._found.get(x, x.num_threads or 1) for x in _blas_pools(shared=True)]

    @contextmanager
    def held(self) -> Iterator[None]:
        thread = threading.get_ident()
        with self._lock:
            if not self._holders:
                self._found = _limit(shared=True)
            self._holders.append(thread)
        try:
            yield
        finally:
            with self._lock:
                self._holders.remove(thread)
                self._restore_if_unheld()

    def _forget_other_threads(self) -> None:
        """A fork's child has only the thread that forked, so the others' fits will never end."""
        self._holders = [holder for holder in self._holders if holder == threading.get_ident()]
        self._restore_if_unheld()
        self._lock.release()

    def _restore_if_unheld(self) -> None:
        if not self._holders:
            _restore(self._found)
            self._found = {}


_SHARED_LIMIT = _SharedLimit()


class Threads:
    """The calling thread and its helpers."""

    def __init__(self, helpers: list[Helper]) -> None:
        self.count = 1 + len(helpers)
        self._helpers = helpers

    def for_work(self, work: int) -> "Threads":
        """Return as many of these threads as `work` distances merit."""
        return Threads(self._helpers[: _merited(work) - 1])

    def split(self, task: Callable[[int, int], T], n_items: int) -> list[T]:
        """Call `task(start, stop)` on even shares of `range(n_items)`, all at once."""
        shares = min(self.count, n_items)
        if shares <= 1:
            return [task(0, n_items)]
        first, *others = even_slices(n_items, shares)
        results = [
            helper.begin(functools.partial(task, span.start, span.stop))
            for helper, span in zip(self._helpers, others, strict=False)
        ]
        return [task(first.start, first.stop), *(result() for result in results)]

    def map(self, function: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
        """Call `function` on each item, with an even share of the items on each thread."""
        shares = self.split(lambda first, last: [*map(function, items[first:last])], len(items))
        return [result for share in shares for result in share]


def even_slices(n_items: int, count: int) -> list[slice]:
    """Cut `range(n_items)` into `count` parts. scikit-learn's way takes as long as a short pass."""
    return [slice(*ends) for ends in pairwise(n_items * i // count for i in range(count + 1))]


def _merited(work: int) -> int:
    return max(1, work // MIN_WORK_PER_THREAD)


def allowed_threads() -> int:
    """Return the lowest of the cores and the limits set for BLAS, OpenMP and Numba."""
    own = [*_native_pools().select(user_api="openmp").lib_controllers, *_blas_pools(shared=False)]
    limits = [_cores(), numba.config.NUMBA_NUM_THREADS, *_SHARED_LIMIT.counts()]
    return max(1, min(*limits, *(pool.num_threads or 1 for pool in own)))


@contextmanager
def threads_for(work: int) -> Iterator[Threads]:
    """Yield as many threads as are allowed and as `work` distances merit.

    BLAS is held at one thread meanwhile, but for Apple's Accelerate, which takes no such limit.
    """
    count = min(allowed_threads(), _merited(work)) if work >= MIN_WORK_TO_START else 1
    earlier_limits = _limit(shared=False)
    helpers = [Helper() for _ in range(count - 1)]
    try:
        for helper in helpers:
            helper.begin(functools.partial(_limit, shared=False))()
        with _SHARED_LIMIT.held():
            yield Threads(helpers)
    finally:
        for helper in helpers:
            helper.stop()
        _restore(earlier_limits)
