"""Start downloads early, and hand each one's outcome to the loader that needs it."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

_started: dict[str, Future[None]] = {}


@contextmanager
def downloading(fetches: dict[str, Callable[[], object]]) -> Iterator[dict[str, Future[None]]]:
    """Run each named function in a thread of its own, and yield their futures."""
    futures: dict[str, Future[None]] = {name: Future() for name in fetches}
    _started.update(futures)
    for name, fetch in fetches.items():
        # Unlike a pool's threads, these do not keep a stopped command alive.
        threading.Thread(target=_settle, args=[futures[name], fetch], daemon=True).start()
    try:
        yield futures
    finally:
        for name in futures:
            _started.pop(name, None)


def _settle(future: Future[None], fetch: Callable[[], object]) -> None:
    try:
        fetch()
    except Exception as error:
        future.set_exception(error)
    else:
        future.set_result(None)


def await_download(name: str) -> None:
    """If that download was started early, wait for it, and raise what it raised."""
    if name in _started:
        _started[name].result()
