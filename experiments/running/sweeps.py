"""Get the outcomes of a plan's runs."""

from collections.abc import Callable, Generator
from contextlib import closing
from itertools import groupby

from datasets.progress import progress_bar
from experiments.planning.plan import Run
from experiments.running.runs import Outcome, perform
from experiments.running.store import Store

Executor = Callable[[list[Run], Store], Generator[int, None, None]]


def stored(runs: list[Run], store: Store, execute: Executor, force: bool) -> dict[str, Outcome]:
    """Carry out the runs that the store lacks or, with `force`, all of them."""
    unique = {run.key: run for run in runs}
    pending = [run for key, run in unique.items() if force or not store.has(key)]
    if pending:
        for run in pending:
            if force or not store.has(run.key):  # An old outcome must not pass for the new one.
                store.discard(run.key)
        with progress_bar() as bar, closing(execute(pending, store)) as counts:
            task = bar.add_task("Clustering", total=len(pending))
            for count in counts:
                bar.advance(task, count)
    return {key: store.load(key) or Outcome(error="it ended without a result") for key in unique}


def timed(runs: list[Run]) -> dict[str, Outcome]:
    """Carry out the runs here, one at a time, and never take one from the store."""
    outcomes: dict[str, Outcome] = {}
    for _, group in groupby(runs, lambda run: run.data_digest):
        # Seed by seed, so that a slow spell of the machine falls on all algorithms alike.
        turns = sorted(group, key=lambda run: run.seed)
        with progress_bar() as bar:
            outcomes |= {run.key: perform(run) for run in bar.track(turns, description="Timing")}
    return outcomes
