"""Get the outcomes of a plan's runs."""

from collections.abc import Callable, Generator
from contextlib import closing
from itertools import groupby, islice

from datasets.progress import track
from experiments.planning.plan import Run
from experiments.running.runs import Outcome, perform
from experiments.running.store import Store

Executor = Callable[[list[Run], Store], Generator[int, None, None]]
LOST = Outcome(error="it ended without a result")


def looked_up(runs: list[Run], store: Store, force: bool) -> tuple[dict[str, Outcome], list[Run]]:
    """Return the successes in the store, and the other runs. With `force`, that is all of them."""
    found, pending = {}, []
    for key, run in {run.key: run for run in runs}.items():
        outcome = None if force else store.load(key)
        if outcome is not None and outcome.labels is not None:
            found[key] = outcome
        else:
            store.discard(key)  # An old outcome must not pass for the new one.
            pending.append(run)
    return found, pending


def as_they_end(
    runs: list[Run], store: Store, execute: Executor
) -> Generator[tuple[str, Outcome], None, None]:
    """Carry out the runs, and yield the key and the outcome of each."""
    if not runs:
        return
    awaited = dict.fromkeys(run.key for run in runs)
    with closing(execute(runs, store)) as counts:
        for count in counts:
            # An executor says only how many have ended. They are likely to be among the first.
            for key in list(islice(filter(store.holds, awaited), count)):
                del awaited[key]
                yield key, store.load(key) or LOST
    for key in awaited:
        yield key, store.load(key) or LOST


def timed(runs: list[Run]) -> dict[str, Outcome]:
    """Carry out the runs here, one at a time, and never take one from the store."""
    outcomes: dict[str, Outcome] = {}
    for _, group in groupby(runs, lambda run: run.data_digest):
        # Seed by seed, so that a slow spell of the machine falls on all algorithms alike.
        turns = sorted(group, key=lambda run: run.seed)
        outcomes |= {run.key: perform(run) for run in track(turns, "Timing")}
    return outcomes
