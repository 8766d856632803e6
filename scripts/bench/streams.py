"""The mini-batch estimator's accuracy and speed, beside the full fit and scikit-learn's."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import MiniBatchKMeans

from evtkmeans import GPDKMeans, MiniBatchGPDKMeans
from evtkmeans.metrics import clustering_accuracy
from experiments.analysis.numbers import number
from experiments.analysis.sweep import csv_text
from experiments.planning.data import Loaded
from scripts.bench.common import load, publish, save, timed, with_threads

SEEDS = 10
BATCH = 1024
STREAMED_BATCHES = 30
KINDS = {kind.__name__: kind for kind in (GPDKMeans, MiniBatchGPDKMeans, MiniBatchKMeans)}
SCORES = ["acc", "streamed_acc"]


def one_run(loaded: Loaded, estimator: str, seed: int) -> dict[str, Any]:
    """Fit, and then go on with a stream of batches if the estimator can."""
    X = loaded.X
    classes = np.asarray(loaded.raw.y)
    model, fit_seconds = timed(partial(KINDS[estimator](10, random_state=seed).fit, X))
    run = {
        "estimator": estimator,
        "seed": seed,
        "acc": clustering_accuracy(classes, model.labels_),
        "fit_s": fit_seconds,
        "streamed_acc": math.nan,
        "batch_ms": math.nan,
    }
    if hasattr(model, "partial_fit"):
        _, stream_seconds = timed(partial(_stream, model, X))
        run["streamed_acc"] = clustering_accuracy(classes, model.predict(X))
        run["batch_ms"] = 1e3 * stream_seconds / STREAMED_BATCHES
    return run


def _stream(model: Any, X: Any) -> None:
    for step in range(STREAMED_BATCHES):
        start = step * BATCH % (len(X) - BATCH)
        model.partial_fit(X[start : start + BATCH])


def _measure() -> list[dict[str, Any]]:
    runs = []
    for dataset in ("usps", "mnist_raw"):
        loaded = load(dataset)
        small = MiniBatchGPDKMeans(10, sample_size=200)
        timed(partial(small.fit, loaded.X[:1000]))  # Loads the kernels.
        for seed in range(SEEDS):
            for estimator in KINDS:
                runs.append({"dataset": dataset} | one_run(loaded, estimator, seed))
    return runs


def streams() -> None:
    runs = pd.DataFrame(with_threads(2, _measure))
    save({"streams_runs.csv": csv_text(runs.round(5))})
    cells = runs.groupby(["dataset", "estimator"], sort=False)
    table = cells.agg(
        acc=("acc", "mean"),
        sd=("acc", "std"),
        fit_s=("fit_s", "median"),
        batch_ms=("batch_ms", "median"),
        streamed_acc=("streamed_acc", "mean"),
    ).reset_index()
    shown = [
        {
            "Data set": row.dataset,
            "Estimator": row.estimator,
            "ACC": f"{row.acc:.3f} ± {row.sd:.3f}",
            "fit, s": f"{row.fit_s:.2f}",
            f"partial_fit of {BATCH} rows, ms": number(row.batch_ms, ".1f"),
            f"ACC after {STREAMED_BATCHES} of those": number(row.streamed_acc, ".3f"),
        }
        for row in table.itertuples()
    ]
    publish("streams", table, shown, n_labels=2)
