"""The time of `CoveringClustering` beside its peers, and how it grows with the rows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import HDBSCAN, KMeans

from datasets.synthetic import make_gaussians
from evtkmeans import CoveringClustering
from scripts.bench.common import load, publish, timed, timed_with_memory, with_threads

K = 10
SEEDS = 3
# Each case's data set, its rows, and its peer.
CASES = {
    "usps": ("usps", 7291, "KMeans"),
    "mnist_10k": ("mnist_raw", 10_000, "KMeans"),
    "mnist_raw": ("mnist_raw", 60_000, "KMeans"),
    "gaussians_100k": ("synthetic", 100_000, "HDBSCAN"),
    "gaussians_1m": ("synthetic", 1_000_000, ""),
}


def _measure(name: str, n_rows: int, peer: str) -> dict[str, Any]:
    X = make_gaussians(n_rows, 10, K, 0.3).X if name == "synthetic" else load(name).X[:n_rows]
    CoveringClustering(K).fit(X[:500])  # Compiles, or loads, the kernels.
    ours, theirs = [], []
    for seed in range(SEEDS):
        ours.append(timed_with_memory(partial(CoveringClustering(K, random_state=seed).fit, X))[1:])
        if peer == "KMeans":
            theirs.append(timed(partial(KMeans(K, n_init=10, random_state=seed).fit, X))[1])
    if peer == "HDBSCAN":
        theirs.append(timed(partial(HDBSCAN(copy=True).fit, X))[1])
    seconds, mb = np.median(ours, axis=0)
    peer_s = np.median(theirs) if theirs else np.nan
    return {"shape": "{:,} × {}".format(*X.shape), "s": seconds, "mb": mb, "peer_s": peer_s}


def covering() -> None:
    rows = [
        {"case": case, "peer": settings[2]} | with_threads(2, _measure, *settings)
        for case, settings in CASES.items()
    ]
    table = pd.DataFrame(rows).assign(over_peer=lambda t: t.s / t.peer_s)
    shown = [
        {
            "Data set": CASES[row.case][0],
            "Shape": row.shape,
            "Covering": f"{row.s:.1f} s",
            "Peak beyond the input": f"{row.mb:.0f} MB",
            "Peer": f"{row.peer}, {row.peer_s:.1f} s" if row.peer else "–",
            "Covering / peer": f"{row.over_peer:.2f}" if row.peer else "–",
        }
        for row in table.itertuples()
    ]
    publish("covering", table, shown, n_labels=2)
