"""How the method does with hundreds of centres, where only the squared error counts."""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from evtkmeans import GPDKMeans
from scripts.bench.common import load, publish, with_threads

ROWS, CLUSTERS, SEEDS = 20_000, 256, 3
ESTIMATORS = {
    "kmeans": ("KMeans", KMeans),
    "gpd": ("GPDKMeans", GPDKMeans),
    "paper": ("GPDKMeans, reach=None", partial(GPDKMeans, reach=None)),
    "small_alpha": (
        "GPDKMeans, reach=None, alpha=1/256",
        partial(GPDKMeans, reach=None, alpha=1 / CLUSTERS),
    ),
}


def _measure() -> list[dict[str, Any]]:
    X = load("unscaled/mnist_raw", rows=ROWS).X.astype(np.float32)
    rows = []
    for case, (_, kind) in ESTIMATORS.items():
        for seed in range(SEEDS):
            with warnings.catch_warnings(action="ignore"):
                model = kind(CLUSTERS, random_state=seed).fit(X)
            starved = np.sum(np.bincount(model.labels_, minlength=CLUSTERS) <= 2)
            facts = {"error": model.inertia_, "starved": starved, "n_iter": model.n_iter_}
            rows.append({"case": case} | facts)
    return rows


def quantiser() -> None:
    table = pd.DataFrame(with_threads(2, _measure)).groupby("case", sort=False).mean()
    table["error"] /= table.error["kmeans"]
    shown = [
        {
            "Estimator": ESTIMATORS[str(case)][0],
            "Squared error, over that of KMeans": f"{row.error:.2f}",
            "Clusters of up to two rows": f"{row.starved:.0f}",
            "Iterations": f"{row.n_iter:.0f}",
        }
        for case, row in table.iterrows()
    ]
    publish("quantiser", table.reset_index(), shown)
