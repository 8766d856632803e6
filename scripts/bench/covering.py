"""The time of `CoveringClustering` beside its peers, and how it grows with the rows."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize

from baselines.embeddings import AfterUMAP, Evoc
from datasets.synthetic import make_gaussians
from evtkmeans import CoveringClustering
from scripts.bench.common import load, publish, timed, timed_with_memory, with_threads

SEEDS = 3
# Each case's data set, its rows, its clusters, and its peer.
CASES = {
    "usps": ("unscaled/usps", 7291, 10, "UMAP"),
    "mnist_10k": ("unscaled/mnist_raw", 10_000, 10, "UMAP"),
    "news_titles": ("news_titles", 6000, 150, "UMAP"),
    "vectors_100k": ("unit vectors", 100_000, "auto", "EVōC"),
    "gaussians_100k": ("Gaussians", 100_000, 10, ""),
    "gaussians_1m": ("Gaussians", 1_000_000, 10, ""),
}


def _rows_of(name: str, n_rows: int) -> np.ndarray:
    if name == "unit vectors":
        return normalize(make_gaussians(n_rows, 384, 50, 1.0).X).astype(np.float32)
    return make_gaussians(n_rows, 10, 10, 0.3).X if name == "Gaussians" else load(name).X[:n_rows]


def _measure(name: str, n_rows: int, k: Any, peer: str) -> dict[str, Any]:
    X = _rows_of(name, n_rows)
    CoveringClustering(k).fit(X[:5000])  # Compiles, or loads, the kernels.
    fits = (partial(CoveringClustering(k, random_state=seed).fit, X) for seed in range(SEEDS))
    seconds, mb = np.median([timed_with_memory(fit)[1:] for fit in fits], axis=0)
    peer_s = np.nan
    if peer:  # With no seed, which would hold it to one thread.
        other = AfterUMAP(KMeans(k, n_init=1)) if peer == "UMAP" else Evoc()
        timed(partial(other.fit_predict, X[:5000]))
        peer_s = timed(partial(other.fit_predict, X))[1]
    return {"shape": "{:,} × {}".format(*X.shape), "s": seconds, "mb": mb, "peer_s": peer_s}


def _measure_all() -> list[dict[str, Any]]:
    return [{"case": case, "peer": own[3]} | _measure(*own) for case, own in CASES.items()]


def covering() -> None:
    table = pd.DataFrame(with_threads(2, _measure_all)).assign(over_peer=lambda t: t.s / t.peer_s)
    shown = [
        {
            "Data": CASES[row.case][0],
            "Shape": row.shape,
            "Clusters": str(CASES[row.case][2]),
            "Fit, s": f"{row.s:.1f}",
            "Memory, MB": f"{row.mb:.0f}",
            "Peer": f"{row.peer}, {row.peer_s:.1f} s" if row.peer else "–",
            "Ours over it": f"{row.over_peer:.2f}" if row.peer else "–",
        }
        for row in table.itertuples()
    ]
    publish("covering", table, shown, n_labels=2)
