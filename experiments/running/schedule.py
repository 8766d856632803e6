"""Work through a sweep's columns, and hand each over as soon as its runs have ended."""

import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing

from datasets.background import downloading
from datasets.progress import Task, showing
from evtkmeans._internal_api import allowed_threads
from experiments.planning import costs, needs
from experiments.planning.fingerprint import digest
from experiments.planning.plan import Column, Run, runs_of
from experiments.running import sweeps
from experiments.running.forecast import Forecast, Job
from experiments.running.runs import Outcome
from experiments.running.store import Store

POLL_SECONDS = 0.2
PREPARING = "preparing data"


class Schedule:
    """Takes the columns in order, but lets one that is ready pass one that awaits a download.

    The executor is given as many columns at once as need no waiting, so that its workers, or a
    cluster's jobs, start seldom and are never idle between two columns.
    """

    def __init__(
        self,
        columns: Sequence[Column],
        store: Store,
        execute: sweeps.Executor,
        force: bool,
        purpose: str = "",  # For the progress bar, if the runs are not those that are reported.
    ) -> None:
        self._purpose = purpose
        self.outcomes: dict[str, Outcome] = {}
        self._waiting = list(columns)
        self._store, self._execute, self._force = store, execute, force
        self._names_protocols = len({column.protocol for column in columns}) > 1
        self._forecast = Forecast(allowed_threads())
        self._task = Task("Starting", forecast=self._forecast.seconds_left)
        self._downloads: dict[Column, list[Future[None]]] = {}
        for column in columns:
            job = Job(PREPARING, costs.of_preparing(column))
            self._forecast.expect(digest(column.settings), job)
            self._expect_runs(column)

    def finished(self) -> Generator[Column, None, None]:
        """Yield each column once `outcomes` has all its runs, or its data prove to be missing."""
        needed = {one: needs.downloads(one.settings) for one in self._waiting}
        fetches = {name: fetch for some in needed.values() for name, fetch in some.items()}
        with showing(self._task), downloading(fetches) as futures:
            self._downloads = {one: [futures[name] for name in needed[one]] for one in needed}
            while self._waiting:
                yield from self._performed(self._next_batch())

    def _next_batch(self) -> list[Column]:
        with self._forecast.idle():
            first = self._next_column()
        is_in_turn = first is self._waiting[0]
        self._waiting.remove(first)
        batch = [self._loaded(first)]
        # Out of turn it goes alone, so that the column that it passed is not kept waiting for long.
        while is_in_turn and self._waiting and self._is_at_hand(self._waiting[0]):
            batch.append(self._loaded(self._waiting.pop(0)))
        return batch

    def _next_column(self) -> Column:
        """Wait for the column whose turn it is, or for a later one that may pass it.

        That one may if it should take less time than the downloads have so far. So a long column
        does not hold up a short one whose files are only a little late.
        """
        self._task.description = "Waiting for data"
        while True:
            ready = next(filter(self._has_its_files, self._waiting), None)
            if ready is self._waiting[0]:
                return ready
            waited = time.monotonic() - self._task.began
            if ready and costs.of_column(ready) / allowed_threads() < waited:
                return ready
            time.sleep(POLL_SECONDS)

    def _has_its_files(self, column: Column) -> bool:
        return all(future.done() for future in self._downloads[column])

    def _is_at_hand(self, column: Column) -> bool:
        return self._has_its_files(column) and not costs.of_preparing(column)

    def _loaded(self, column: Column) -> Column:
        """Load a column's data, and put its real runs in the forecast for those expected."""
        self._describe(column)
        expected = runs_of(column.expected_rows())
        is_slow = costs.of_preparing(column) > 0
        began = time.monotonic()
        column.load()
        core_seconds = (time.monotonic() - began) * allowed_threads()
        was_prepared = is_slow and not column.missing
        self._forecast.settle(digest(column.settings), core_seconds if was_prepared else None)
        for run in expected:
            self._forecast.settle(run.key)
        self._expect_runs(column)
        return column

    def _expect_runs(self, column: Column) -> None:
        for row in column.expected_rows():
            job = Job(row.algo, costs.of_run(column, row.algo))
            for run in runs_of([row]):
                if run.key not in self.outcomes:
                    self._forecast.expect(run.key, job)

    def _performed(self, batch: list[Column]) -> Iterator[Column]:
        runs = [run for one in batch for run in _dearest_first(one) if run.key not in self.outcomes]
        self._describe(batch[0])
        found, pending = sweeps.looked_up(runs, self._store, self._force)
        self.outcomes |= found
        for key in found:
            self._forecast.settle(key)
        yield from self._complete(batch)
        with closing(sweeps.as_they_end(pending, self._store, self._execute)) as ended:
            for key, outcome in ended:
                self.outcomes[key] = outcome
                self._forecast.settle(key, outcome.seconds)
                if len(batch) > 1:  # The last waits until the executor has tidied up.
                    yield from self._complete(batch)
        yield from self._complete(batch)

    def _complete(self, batch: list[Column]) -> Iterator[Column]:
        """Take the columns whose runs have all ended from the front of the batch."""
        while batch and all(run.key in self.outcomes for run in runs_of(batch[0].rows)):
            yield batch.pop(0)
            if batch:
                self._describe(batch[0])

    def _describe(self, column: Column) -> None:
        parts = [column.dataset.label]
        if column.network:
            parts.append(f"network {column.network + 1}")
        if self._names_protocols:
            parts.append(f"{column.protocol} protocol")
        if self._purpose:
            parts.append(self._purpose)
        self._task.description = ", ".join(parts)


def _dearest_first(column: Column) -> list[Run]:
    """Order a column's runs so that no core is left alone with a long one at the end."""
    return runs_of(sorted(column.rows, key=lambda row: -costs.of_run(column, row.algo)))
