"""Say how the work is getting on: with bars on a terminal, and a line for each task in a log."""

import functools
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Column

Item = TypeVar("Item")
Update = Callable[..., None]  # Takes `advance`, `completed` or `total`, as in `Progress.update`.

_lock = threading.RLock()
# A line leaves room in 80 columns for the echo of Ctrl-C, so that it can still be erased.
_bars = Progress(
    TextColumn("{task.description}", markup=False, table_column=Column(max_width=50, no_wrap=True)),
    BarColumn(10),
    TaskProgressColumn(),
    TimeElapsedColumn(),
    console=Console(stderr=True),
    transient=True,
    redirect_stdout=False,  # That may be a file, and must not be sent to the terminal of the bars.
)


@contextmanager
def showing(description: str, total: float | None = None) -> Iterator[Update]:
    """Show a task on standard error, beside any others. Any thread may call this."""
    with paused():
        task = _bars.add_task(description, total=total)
        if not _bars.console.is_interactive:
            with suppress(OSError, SystemExit):  # A closed log is no reason to stop the work.
                _bars.console.out(time.strftime("%H:%M"), description, highlight=False)
    try:
        yield functools.partial(_bars.update, task)
    finally:
        with paused():
            _bars.remove_task(task)


def track(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Yield the items, and show how many are done."""
    with showing(description, len(items)) as update:
        for item in items:
            yield item
            update(advance=1)


@contextmanager
def paused() -> Iterator[None]:
    """Keep the bars out of what is printed meanwhile."""
    with _lock:
        _bars.live.stop()
        yield
        if _bars.tasks and _bars.console.is_interactive:
            _bars.start()


def stop() -> None:
    """Take the bars away for good, though a download in the background may not have ended."""
    with paused():
        _bars.disable = True
