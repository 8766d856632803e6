"""Foretell the time left from what the work should cost, and from what it has cost so far."""

import time
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

# Guesses weigh as much as this many seconds of one kind of work, and as this share of all work.
TRUSTED_SECONDS = 5.0
TRUSTED_SHARE = 0.05


class Job(NamedTuple):
    """A piece of work, and its guessed seconds on one core. Guesses of one `kind` err alike."""

    kind: str
    guess: float


class Forecast:
    """Corrects the guesses kind by kind, and learns how much work the machine does in a second."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._jobs: dict[Hashable, Job] = {}
        self._left: dict[str, float] = defaultdict(float)
        self._guessed: dict[str, float] = defaultdict(float)
        self._took: dict[str, float] = defaultdict(float)
        self._began = self._end = time.monotonic()

    def expect(self, key: Hashable, job: Job) -> None:
        """Add a job, unless one of that key is waiting already."""
        if key not in self._jobs:
            self._jobs[key] = job
            self._left[job.kind] += job.guess
            self._revise()

    def settle(self, key: Hashable, seconds: float | None = None) -> None:
        """Take a job off the list. One with no `seconds` was needless, or failed."""
        job = self._jobs.pop(key, None)
        if job is None:
            return
        self._left[job.kind] -= job.guess
        if seconds is not None:
            self._guessed[job.kind] += job.guess
            self._took[job.kind] += seconds
        self._revise()

    @contextmanager
    def idle(self) -> Iterator[None]:
        """Mark a wait, whose end is unknown, and which says nothing of the machine's pace."""
        began = time.monotonic()
        self._end = began
        yield
        self._began += time.monotonic() - began
        self._revise()

    def seconds_left(self) -> float | None:
        """Return None if the end is overdue, and so unknown. Any thread may ask."""
        left = self._end - time.monotonic()
        return left if left > 0 else None

    def _revise(self) -> None:
        work_left = sum(guess * self._error(kind) for kind, guess in self._left.items())
        work_done = sum(self._took.values())
        trusted = TRUSTED_SECONDS + TRUSTED_SHARE * (work_left + work_done)
        now = time.monotonic()
        pace = (work_done + trusted) / (now - self._began + trusted / self._cores)
        self._end = now + work_left / pace

    def _error(self, kind: str) -> float:
        return (self._took[kind] + TRUSTED_SECONDS) / (self._guessed[kind] + TRUSTED_SECONDS)
