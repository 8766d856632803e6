"""Carry out runs on the workers of a Dask scheduler. They need no shared file system."""

import importlib
import multiprocessing
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from experiments.errors import UsageError, one_line
from experiments.planning.plan import Run
from experiments.running.runs import Outcome
from experiments.running.store import Executor, Store


@contextmanager
def execute(store: Store, address: str | None = None, timeout: float = 10.0) -> Iterator[Executor]:
    """Use the scheduler at `address` or, without one, a cluster that is started on this machine."""
    try:
        from distributed import Client, as_completed, get_worker
    except ImportError as error:
        raise UsageError('executor=dask needs its extra: run `pip install ".[dask]"`.') from error
    sweep = uuid.uuid4().hex
    module = "experiments.executors.workers"
    if address:
        module = f"evtkmeans_harness.{module}"

    # Nested, so that they are sent by value: a worker knows the harness by its installed name only.
    def perform(run: dict[str, Any]) -> dict[str, Any]:
        multiprocessing.current_process().daemon = False  # Or it could start no process.
        workers = importlib.import_module(module).Workers()
        return vars(get_worker()).setdefault(sweep, workers).perform(run)

    def close(dask_worker: Any) -> None:
        workers = vars(dask_worker).pop(sweep, None)
        if workers:
            workers.close()

    local = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
    try:
        client = Client(address, timeout=timeout) if address else Client(**local)
    except (OSError, ValueError) as error:
        raise UsageError(f"No Dask scheduler answers at {address}: {error}") from error

    def carry_out(runs: list[Run]) -> Iterator[int]:
        futures = {
            client.submit(perform, vars(run), pure=False, priority=-index): run
            for index, run in enumerate(runs)
        }
        try:
            for future in as_completed(futures):
                try:
                    outcome = Outcome(**future.result())
                except Exception as error:  # A run's own errors are in its outcome: this is Dask's.
                    outcome = Outcome(error=one_line(error))
                store.save(futures[future], outcome)
                yield 1
        finally:
            client.cancel(list(futures))

    with client:
        try:
            yield carry_out
        finally:
            client.run(close, on_error="ignore")
