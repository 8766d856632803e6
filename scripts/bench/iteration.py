"""The time of an iteration beside the peers', with a fit's set-up and without."""

import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from datasets.dataset import DataUnavailableError
from evtkmeans.metrics import clustering_accuracy
from scripts.bench.common import load, publish, start_for, timed, with_threads
from scripts.bench.peers import PEERS

SETS = ["usps", "cifar10", "mnist_raw", "cod_rna", "mnist_lenet", "poker", "synthetic"]
SYNTHETIC = {"n": 200_000, "d": 32, "k": 256, "sigma": 0.5}
MAX_ITER = 30
KEYS = ["threads", "dataset", "dtype"]
TITLES = {"sklearn": "sklearn", "intelex": "intelex", "faiss": "faiss", "gpd": "GPD", "gev": "GEV"}


def data_sets() -> Iterator[tuple[str, np.ndarray, np.ndarray, int]]:
    """Yield each set's name, rows, classes and number of clusters."""
    for name in SETS:
        try:
            loaded = load(name, **(SYNTHETIC if name == "synthetic" else {}))
        except DataUnavailableError as error:
            print(f"Skipped {name}: {error}", file=sys.stderr)
        else:
            yield name, loaded.X, np.asarray(loaded.raw.y), loaded.raw.n_clusters


def _peers_for(name: str, X: np.ndarray, threads: int) -> list[str]:
    apt = {
        "faiss": X.dtype == np.float32,
        "intelex": find_spec("sklearnex") is not None,
        "sampled": name == "synthetic" and threads > 1,
    }
    return [peer for peer in PEERS if apt.get(peer, True)]


def _turn(peer: str, X: np.ndarray, y: np.ndarray, start: np.ndarray, net: bool) -> dict[str, Any]:
    work, seconds = timed(partial(PEERS[peer], X, start, MAX_ITER))
    row = {"peer": peer, "ms": 1e3 * seconds / work.n_iter, "mle": work.mle_seconds / seconds}
    if net:
        brief = timed(partial(PEERS[peer], X, start, 1))[1]
        row["net_ms"] = 1e3 * (seconds - brief) / (work.n_iter - 1)
    return row | ({} if work.labels is None else {"acc": clustering_accuracy(y, work.labels)})


def _measure(threads: int) -> list[dict[str, Any]]:
    rows = []
    for name, wide, y, k in data_sets():
        for X in (wide, wide.astype(np.float32)):
            peers, start = _peers_for(name, X, threads), start_for(X, k)
            for peer in peers:
                timed(partial(PEERS[peer], X[: 20 * k], start, 2))  # Compiles or loads kernels.
            facts = {"threads": threads, "dataset": name, "dtype": X.dtype.name}
            for _ in range(3 if X.size * k > 1e8 or threads == 1 else 7):
                rows += [facts | _turn(peer, X, y, start, net=threads > 1) for peer in peers]
    return rows


def iterations() -> None:
    runs = pd.concat(pd.DataFrame(with_threads(n, _measure, n)) for n in (2, 1))
    _publish_times("iteration", runs, "ms")
    _publish_times("iteration_net", runs[runs.threads > 1], "net_ms")
    _publish_sampled(runs[(runs.threads > 1) & (runs.dataset == "synthetic")])


def _publish_times(name: str, runs: pd.DataFrame, column: str) -> None:
    times = runs.pivot_table(column, KEYS, "peer", aggfunc=["median", "min", "max"], sort=False)
    peers = [peer for peer in TITLES if peer in times["median"]]
    table = times["median"][peers].assign(
        gpd_over_sklearn=lambda t: t.gpd / t.sklearn,
        gev_over_gpd=lambda t: t.gev / t.gpd,
        mle_share=runs[runs.peer == "gpd"].groupby(KEYS).mle.median(),
    )

    def spread(key: Any, peer: str) -> str:
        parts = [times.loc[key, (part, peer)] for part in ("median", "min", "max")]
        places = 2 if parts[0] < 10 else 0 if parts[0] > 100 else 1
        return (
            "–" if np.isnan(parts[0]) else "{:.{p}f} ({:.{p}f}–{:.{p}f})".format(*parts, p=places)
        )

    shown = [
        dict(zip(["Threads", "Data set", "dtype"], map(str, key), strict=True))
        | {TITLES[peer]: spread(key, peer) for peer in peers}
        | {"GPD / sklearn": f"{row.gpd_over_sklearn:.2f}"}
        for key, row in table.iterrows()
    ]
    publish(name, table.reset_index(), shown, n_labels=3)


def _publish_sampled(runs: pd.DataFrame) -> None:
    names = {"sklearn": "KMeans", "gpd": "GPD, exact", "sampled": "GPD, sampled"}
    table = runs[runs.peer.isin(list(names))].groupby(["dtype", "peer"], sort=False)
    table = table[["ms", "net_ms", "acc"]].median()
    table["over_sklearn"] = table.ms / table.ms.xs("sklearn", level="peer")
    shown = [
        {
            "dtype": dtype,
            "Method": names[peer],
            "An iteration, ms": f"{row.ms:.0f}",
            "Over sklearn's": f"{row.over_sklearn:.2f}",
            "Without the set-up, ms": f"{row.net_ms:.0f}",
            "ACC": f"{row.acc:.3f}",
        }
        for (dtype, peer), row in table.iterrows()
    ]
    publish("sampled", table.reset_index(), shown, n_labels=2)
