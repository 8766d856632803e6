"""A fit on Dask, of an array on disk that is larger than the workers' memory."""

import pickle
import tempfile
from functools import partial
from typing import Any
from unittest import mock

import dask.array as da
import numpy as np
import pandas as pd
from distributed import Client

from evtkmeans import GPDKMeans
from evtkmeans._distributed import passes as on_dask
from experiments.running.environment import peak_memory_gb
from scripts.bench.common import publish, timed

ROWS = 30_000_000
FEATURES = 16
CLUSTERS = 10
CHUNK_ROWS = 500_000
WORKERS = 2
WORKER_BYTES = 1e9
ITERATIONS = 3
PASSES = 3  # Over the data, in one iteration.


def _write_array(folder: str) -> np.ndarray:
    """Write Gaussian clouds as a stack of `.npy` files, and return centres to start from."""
    centres, offsets = np.random.default_rng(0).uniform(-1, 1, (2, CLUSTERS, FEATURES))
    noise = da.random.default_rng(0).normal(0, 0.7, (ROWS, FEATURES), chunks=(CHUNK_ROWS, FEATURES))
    clouds = noise.map_blocks(lambda x: x + np.resize(centres, x.shape), dtype=float)
    da.to_npy_stack(folder, clouds)
    return centres + offsets


def _bytes_sent(client: Client) -> int:
    moved = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    return sum(moved.values())


def _fit(client: Client, X: da.Array, start: np.ndarray, max_iter: int) -> np.ndarray:
    """Return the iterations, the seconds, and the bytes sent to the client and by the workers."""
    reduce_rows = on_dask.reduce_rows
    received = []

    def counted(*arguments: Any) -> Any:
        result = reduce_rows(*arguments)
        received.append(len(pickle.dumps(result)))
        return result

    before = _bytes_sent(client)
    with mock.patch.object(on_dask, "reduce_rows", counted):
        model, seconds = timed(
            partial(GPDKMeans(CLUSTERS, init=start, max_iter=max_iter, tol=0).fit, X)
        )
    return np.array([model.n_iter_, seconds, sum(received), _bytes_sent(client) - before])


def out_of_core() -> None:
    cluster = {"host": "127.0.0.1", "threads_per_worker": 1, "dashboard_address": None}
    with tempfile.TemporaryDirectory() as folder:
        start = _write_array(folder)
        X = da.from_npy_stack(folder, mmap_mode=None)
        with Client(n_workers=WORKERS, memory_limit=WORKER_BYTES, **cluster) as client:
            _fit(client, X[: 4 * CHUNK_ROWS], start, 1)  # Compiles, or loads, the kernels.
            # The difference of two fits leaves out the first and the last passes.
            short, long = (_fit(client, X, start, n) for n in (1, 1 + ITERATIONS))
            peak = max(client.run(peak_memory_gb).values())
    n_iter, *totals = long - short
    seconds, to_client, sent = np.array(totals) / n_iter
    facts = {
        "array_gb": ("Array on disk, GB", X.nbytes / 1e9),
        "limit_gb": ("Workers' combined memory limit, GB", WORKERS * WORKER_BYTES / 1e9),
        "peak_gb": ("Peak memory of one worker, GB", peak),
        "iteration_s": ("An iteration, s", seconds),
        "read_gb": ("Read from the files in an iteration, GB", PASSES * X.nbytes / 1e9),
        "sent_mb": ("Sent by the workers in an iteration, MB", sent / 1e6),
        "client_mb": ("Reaching the client in an iteration, MB", to_client / 1e6),
        "billion_core_s": (
            "Extrapolated to a billion rows: core-seconds an iteration",
            seconds * WORKERS * 1e9 / ROWS,
        ),
        "billion_read_gb": (
            "Extrapolated to a billion rows: GB read an iteration",
            PASSES * X.nbytes / ROWS,
        ),
    }
    numbers = pd.DataFrame(
        [(key, value) for key, (_, value) in facts.items()], columns=["fact", "value"]
    )
    publish(
        "out_of_core",
        numbers,
        [{"Measure": title, "Value": f"{value:,.2f}"} for title, value in facts.values()],
    )
