"""Download in one thread, ahead of the work, and hand each outcome to the loader that needs it."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

_started: dict[str, Future[None]] = {}


@contextmanager
def fetching_ahead(fetches: dict[str, Callable[[], object]]) -> Iterator[None]:
    """Call the named functions in order. One that an enclosing context has is not called again."""
    futures: dict[str, Future[None]] = {name: Future() for name in fetches if name not in _started}
    _started.update(futures)

    def fetch_all() -> None:
        for name, future in futures.items():
            if future.set_running_or_notify_cancel():
                try:
                    fetches[name]()
                except Exception as error:
                    future.set_exception(error)
                else:
                    future.set_result(None)

    # Unlike a pool's thread, this does not keep a stopped command alive.
    threading.Thread(target=fetch_all, daemon=True).start()
    try:
        yield
    finally:
        for name in futures:
            _started.pop(name).cancel()


def await_download(name: str) -> None:
    """If that download was started early, wait for it, and raise what it raised."""
    if name in _started:
        _started[name].result()
