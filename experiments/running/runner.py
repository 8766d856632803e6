"""Get the outcomes of runs: from the store, or else from the executor."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack

from datasets.background import fetching_ahead
from datasets.progress import Update
from experiments.planning import contracts, needs
from experiments.planning.fingerprint import stamp_of_path
from experiments.planning.plan import Column, Run
from experiments.planning.targets import Settings
from experiments.running.runs import Outcome, perform, perform_or_raise
from experiments.running.store import Executor, Store

LOCAL_EXECUTOR = "experiments.executors.local.execute"
LOST = Outcome(error="it ended without a result")
# Longer than the pools of BLAS and OpenMP spin, so that no fit runs against the last one's threads.
REST_SECONDS = 0.15


class Runner:
    """Serves one command. Its workers start when they are first needed, and stay until `close`."""

    def __init__(self, store: Store, executor: Settings, force: bool, debug: bool = False) -> None:
        self.store = store
        self.force = force
        self._debug = debug
        self._settings = executor
        self._made: set[str] = set()  # The keys of this command's own runs.
        self._started = ExitStack()

    def fetch_ahead(self, columns: list[Column]) -> None:
        fetches: dict[str, Callable[[], object]] = {}
        for column in columns:
            for version in column.versions:
                fetches |= needs.downloads(version.settings)
        self._started.enter_context(fetching_ahead(fetches))

    def outcomes(self, runs: list[Run], show: Update) -> list[Outcome]:
        """Return each run's outcome. Only a success in the store spares a run."""
        known = {run.key: self._known(run.key) for run in runs}
        due = list({run.key: run for run in runs if known[run.key] is None}.values())
        for run in due:
            self.store.discard(run.key)  # An old outcome must not pass for the new one.
            self._made.add(run.key)
        show(completed=len(runs) - len(due))
        try:
            if due:
                for count in self._execute(due):
                    show(advance=count)
            return [known[run.key] or self.store.load(run.key) or LOST for run in runs]
        finally:
            self._discard_if_files_changed(due)

    def _known(self, key: str) -> Outcome | None:
        outcome = self.store.load(key)
        is_usable = outcome is not None and outcome.labels is not None and not self.force
        return outcome if is_usable or key in self._made else None

    def _discard_if_files_changed(self, runs: list[Run]) -> None:
        """A run's key stands for the files that its settings name, as they were before it."""
        stamp_now = functools.cache(stamp_of_path)
        changed = set()
        for run in runs:
            for file, stamp in run.files.items():
                if stamp_now(file) != stamp:
                    self.store.discard(run.key)
                    changed.add(file)
        for file in sorted(changed):
            print(f"{file} changed during the runs, so they are not stored.", file=sys.stderr)

    def timed_outcomes(self, runs: list[Run], show: Update) -> list[Outcome]:
        """Carry out the runs here, one at a time, and never take one from the store."""
        outcomes = {}
        # Seed by seed, so that a slow spell of the machine falls on all algorithms alike.
        for run in sorted(runs, key=lambda run: run.seed):
            time.sleep(REST_SECONDS)
            outcomes[run.key] = perform_or_raise(run) if self._debug else perform(run)
            show(advance=1)
        return [outcomes[run.key] for run in runs]

    def say_that_it_runs_here(self, experiment: str) -> None:
        if self._settings.get("_target_") != LOCAL_EXECUTOR:
            print(f"{experiment} uses no executor, and runs on this machine.", file=sys.stderr)

    def close(self) -> None:
        self._started.close()

    def _for_a_debugger(self, runs: list[Run]) -> Iterator[int]:
        for run in runs:
            self.store.save(run, perform_or_raise(run))
            yield 1

    @functools.cached_property
    def _execute(self) -> Executor:
        if self._debug:
            return self._for_a_debugger
        start = contracts.callable_for("the executor", self._settings, 1)
        return self._started.enter_context(start(self.store))
