"""Carry out runs on the workers of a Dask scheduler. They need no shared file system."""

from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

from experiments.errors import UsageError
from experiments.runs import Outcome, Run
from experiments.store import Store


def execute(
    runs: list[Run], store: Store, address: str | None = None, timeout: float = 10.0
) -> Iterator[int]:
    """Use the scheduler at `address` or, without one, a cluster that is started on this machine."""
    if find_spec("distributed") is None:
        raise UsageError('executor=dask needs the `dask` extra: run `pip install ".[dask]"`.')
    from distributed import Client, as_completed

    # Nested, so that it is sent by value: a worker cannot import the harness until this has run.
    def on_worker(run: dict[str, Any]) -> dict[str, Any]:
        import importlib
        import sys

        if "experiments" not in sys.modules:
            importlib.import_module("evtkmeans_harness.run").expose_harness()
        runs = importlib.import_module("experiments.runs")
        with importlib.import_module("threadpoolctl").threadpool_limits(1):
            return vars(runs.perform(runs.Run(**run)))

    local = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
    try:
        client = Client(address, timeout=timeout) if address else Client(**local)
    except (OSError, ValueError) as error:
        raise UsageError(f"No Dask scheduler answers at {address}: {error}") from error
    with client:
        futures = {
            client.submit(on_worker, vars(run), pure=False, priority=-index): run
            for index, run in enumerate(runs)
        }
        for future in as_completed(futures):
            try:
                outcome = Outcome(**future.result())
            except Exception as error:  # The run's own errors are in its outcome: this is Dask's.
                outcome = Outcome(error=f"{type(error).__name__}: {error}")
            store.save(futures[future], outcome)
            yield 1
