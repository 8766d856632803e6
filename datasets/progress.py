"""Say how the work is getting on: with bars on a terminal, and a line a minute in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

LINE_SECONDS = 60.0
# A line then leaves room in 80 columns for the echo of Ctrl-C, so that it can still be erased.
BAR_WIDTH = 10
DESCRIPTION_WIDTH = 35

Item = TypeVar("Item")


@dataclass(eq=False)
class Task:
    """A piece of work. Unless it has a `forecast` of its seconds left, its pace gives those."""

    description: str
    total: float | None = None
    done: float = 0.0
    forecast: Callable[[], float | None] | None = None
    began: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self._done_at_first = self.done

    def seconds_left(self) -> float | None:
        if self.forecast:
            return self.forecast()
        gained = self.done - self._done_at_first
        if self.total is None or gained <= 0:
            return None
        return (time.monotonic() - self.began) * (self.total - self.done) / gained

    def share_done(self) -> float | None:
        if self.forecast:
            elapsed, left = time.monotonic() - self.began, self.forecast()
            return elapsed / (elapsed + left) if left else None
        return self.done / self.total if self.total else None

    def state(self) -> str:
        share, left = self.share_done(), self.seconds_left()
        if share is None or left is None:
            return f"{_minutes(time.monotonic() - self.began)} so far"
        return f"{share:.0%} done, {_minutes(left)} left"


def _minutes(seconds: float) -> str:
    return "under a minute" if seconds < 60 else f"about {seconds / 60:.0f} min"


_tasks: list[Task] = []
_lock = threading.RLock()
_bars: Live | None = None
_stopped = threading.Event()


@contextmanager
def showing(task: Task) -> Iterator[Task]:
    """Show a task on standard error, beside any others. Any thread may call this."""
    with _lock:
        _tasks.append(task)
        _start()
    try:
        yield task
    finally:
        with _lock:
            _tasks.remove(task)
            if not _tasks:
                _clear_bars()


def track(items: Sequence[Item], description: str) -> Iterator[Item]:
    """Yield the items, and show how many are done."""
    with showing(Task(description, len(items))) as task:
        for item in items:
            yield item
            task.done += 1


@contextmanager
def paused() -> Iterator[None]:
    """Keep the bars and the lines out of what is printed meanwhile."""
    with _lock:
        _clear_bars()
        yield
        if _tasks:
            _start()


def stop() -> None:
    """Take the bars away for good, though tasks in the background may not have ended."""
    with _lock:
        _stopped.set()
        _clear_bars()


def _start() -> None:
    global _bars
    console = Console(stderr=True)
    if not console.is_interactive:
        if _logger.ident is None:
            _logger.start()
    elif _bars is None and not _stopped.is_set():
        # Standard output may be a file, and must not be sent to the terminal of the bars.
        _bars = Live(console=console, get_renderable=_drawn, transient=True, redirect_stdout=False)
        _bars.start()


def _clear_bars() -> None:
    global _bars
    if _bars is not None:
        _bars.stop()
        _bars = None


def _drawn() -> Table:
    lines = Table.grid(padding=(0, 1))
    lines.add_column(max_width=DESCRIPTION_WIDTH, no_wrap=True)
    for task in _tasks.copy():
        share = task.share_done()
        bar = ProgressBar(None if share is None else 1.0, share or 0.0, BAR_WIDTH)
        lines.add_row(Text(task.description), bar, Text(task.state()))
    return lines


def _log_for_ever() -> None:
    while True:
        time.sleep(LINE_SECONDS)
        log_line()


def log_line() -> None:
    """Print how all tasks stand, if there are any."""
    with _lock, suppress(OSError, ValueError):  # A closed log is no reason to stop the work.
        if _tasks:
            states = "; ".join(f"{task.description}: {task.state()}" for task in _tasks)
            print(time.strftime("%H:%M"), states, file=sys.stderr, flush=True)


_logger = threading.Thread(target=_log_for_ever, daemon=True)
