"""The mini-batch estimator's accuracy and speed, beside the full fit and scikit-learn's."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import MiniBatchKMeans

from evtkmeans import GPDKMeans, MiniBatchGPDKMeans
from evtkmeans.metrics import clustering_accuracy
from scripts.bench.common import load, publish, timed, with_threads

SEEDS = 10
BATCH = 1024
STREAMED_BATCHES = 30
KINDS = {kind.__name__: kind for kind in (GPDKMeans, MiniBatchGPDKMeans, MiniBatchKMeans)}


def mean_accuracy(dataset: str, estimator: str) -> float:
    """Return one row's accuracy, without its times."""
    loaded = load(dataset)
    fits = (KINDS[estimator](10, random_state=seed).fit(loaded.X) for seed in range(SEEDS))
    classes = np.asarray(loaded.raw.y)
    return float(np.mean([clustering_accuracy(classes, fit.labels_) for fit in fits]))


def _measure() -> list[dict[str, Any]]:
    rows = []
    for name in ("usps", "mnist_raw"):
        loaded = load(name)
        X = loaded.X
        timed(partial(MiniBatchGPDKMeans(10, sample_size=200).fit, X[:1000]))  # Loads the kernels.
        for seed in range(SEEDS):
            for kind in KINDS.values():
                model, seconds = timed(partial(kind(10, random_state=seed).fit, X))
                row = {"dataset": name, "estimator": kind.__name__, "fit_s": seconds}
                row["acc"] = clustering_accuracy(np.asarray(loaded.raw.y), model.labels_)
                if hasattr(model, "partial_fit"):
                    row["batch_ms"] = 1e3 * timed(partial(_stream, model, X))[1] / STREAMED_BATCHES
                rows.append(row)
    return rows


def _stream(model: Any, X: Any) -> None:
    for step in range(STREAMED_BATCHES):
        start = step * BATCH % (len(X) - BATCH)
        model.partial_fit(X[start : start + BATCH])


def streams() -> None:
    runs = pd.DataFrame(with_threads(2, _measure)).groupby(["dataset", "estimator"], sort=False)
    table = runs.agg(
        acc=("acc", "mean"),
        sd=("acc", "std"),
        fit_s=("fit_s", "median"),
        batch_ms=("batch_ms", "median"),
    ).reset_index()
    shown = [
        {
            "Data set": row.dataset,
            "Estimator": row.estimator,
            "ACC": f"{row.acc:.3f} ± {row.sd:.3f}",
            "fit, s": f"{row.fit_s:.2f}",
            f"partial_fit of {BATCH} rows, ms": "–"
            if pd.isna(row.batch_ms)
            else f"{row.batch_ms:.1f}",
        }
        for row in table.itertuples()
    ]
    publish("streams", table, shown, n_labels=2)
