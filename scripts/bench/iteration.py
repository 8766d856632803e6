"""The time of an iteration, and of a whole fit, beside the peers."""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from datasets.dataset import DataUnavailableError
from scripts.bench.common import load, publish, start_for, timed, timed_with_memory, with_threads
from scripts.bench.peers import PEERS, plain_iteration

# Each set, and the most that GPD may take over scikit-learn.
TARGETS = {
    "usps": 1.0,
    "cifar10": 1.0,
    "mnist_raw": 1.0,
    "cod_rna": 1.5,
    "mnist_lenet": 1.5,
    "poker": 3.0,
    "synthetic": 3.0,
}
SYNTHETIC = {"n": 200_000, "d": 32, "k": 256, "sigma": 0.5}
MAX_ITER = 30
KEYS = ["threads", "dataset", "dtype"]


def _sets() -> Iterator[tuple[str, np.ndarray, int]]:
    for name in TARGETS:
        try:
            loaded = load(name, **(SYNTHETIC if name == "synthetic" else {}))
        except DataUnavailableError as error:
            print(f"Skipped {name}: {error}", file=sys.stderr)
        else:
            yield name, loaded.X, loaded.raw.n_clusters


def _measure_iterations() -> list[dict[str, Any]]:
    rows = []
    for name, wide, k in _sets():
        for X in (wide, wide.astype(np.float32)):
            peers = {p: fit for p, fit in PEERS.items() if p != "faiss" or X.dtype == np.float32}
            start = start_for(X, k)
            for fit in peers.values():
                timed(partial(fit, X[: 20 * k], start, 2))  # Compiles, or loads, the kernels.
            for _ in range(3 if X.size * k > 1e8 else 7):
                for peer, fit in peers.items():
                    work, seconds = timed(partial(fit, X, start, MAX_ITER))
                    facts = {"dataset": name, "dtype": X.dtype.name, "peer": peer}
                    rows.append(
                        facts
                        | {"ms": 1e3 * seconds / work.n_iter, "mle": work.mle_seconds / seconds}
                    )
    return rows


def iterations() -> None:
    runs = pd.concat(
        pd.DataFrame(with_threads(n, _measure_iterations)).assign(threads=n) for n in (2, 1)
    )
    times = runs.pivot_table("ms", KEYS, "peer", aggfunc=["median", "min", "max"], sort=False)
    table = times["median"].assign(
        gpd_over_sklearn=lambda t: t.gpd / t.sklearn,
        gev_over_gpd=lambda t: t.gev / t.gpd,
        mle_share=runs[runs.peer == "gpd"].groupby(KEYS).mle.median(),
    )

    def spread(key: Any, peer: str) -> str:
        middle, low, high = (times.loc[key, (part, peer)] for part in ("median", "min", "max"))
        places = 2 if middle < 10 else 0 if middle > 100 else 1
        return (
            "–"
            if np.isnan(middle)
            else "{:.{p}f} ({:.{p}f}–{:.{p}f})".format(middle, low, high, p=places)
        )

    shown = [
        {
            "Threads": str(key[0]),
            "Data set": key[1],
            "dtype": key[2],
            **{title: spread(key, title.lower()) for title in ("sklearn", "faiss", "GPD", "GEV")},
            "GPD / sklearn": f"{row.gpd_over_sklearn:.2f}",
            "Target": f"{TARGETS[key[1]]:g}" if key[0] == 2 else "",
            "GEV / GPD": f"{row.gev_over_gpd:.2f}",
            "MLE in GPD": f"{row.mle_share:.1%}",
        }
        for key, row in table.iterrows()
    ]
    publish("iteration", table.reset_index(), shown, n_labels=3)


def _measure_whole_fits() -> list[dict[str, Any]]:
    rows = []
    for name, X, k in _sets():
        start, row = start_for(X, k), dict[str, Any](dataset=name, input_mb=X.nbytes / 1e6)
        for peer in ("sklearn", "gpd", "gev"):
            timed(partial(PEERS[peer], X[: 20 * k], start, 2))
            work, seconds, peak = timed_with_memory(partial(PEERS[peer], X, start, 300))
            row |= {f"{peer}_s": seconds, f"{peer}_iter": work.n_iter, f"{peer}_mb": peak}
        row["plain_iteration_s"] = timed(partial(plain_iteration, X, start))[1]
        rows.append(row | {"speed_up": row["plain_iteration_s"] * row["gpd_iter"] / row["gpd_s"]})
    return rows


def convergence() -> None:
    rows = with_threads(2, _measure_whole_fits)
    shown = [
        {
            "Data set": row["dataset"],
            "Input, MB": f"{row['input_mb']:.0f}",
            **{
                title: "{:.2f} s, {} it., {:.0f} MB".format(
                    *(row[f"{peer}_{x}"] for x in ("s", "iter", "mb"))
                )
                for title, peer in (("sklearn", "sklearn"), ("GPD", "gpd"), ("GEV", "gev"))
            },
            "Plain SciPy, an iteration": f"{row['plain_iteration_s']:.2f} s",
            "Over GPD's": f"{row['speed_up']:.0f}×",
        }
        for row in rows
    ]
    publish("convergence", pd.DataFrame(rows), shown)
