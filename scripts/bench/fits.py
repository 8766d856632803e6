"""The time of whole fits with default settings, beside the peers'."""

import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.datasets import load_sample_image

from datasets.dataset import DataUnavailableError
from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._internal_api import allowed_threads
from scripts.bench.common import load, publish, timed, with_threads

SEEDS = 5
# A case is timed again, up to so many rounds, until it has had so many seconds.
MOST_ROUNDS, ENOUGH_SECONDS = 5, 10.0
MANY_CLUSTERS = {"n": 100_000, "d": 32, "k": 256, "sigma": 0.5}
# Each case's data set, its clusters, and the settings of our estimators.
CASES: dict[str, tuple[str, int, dict[str, Any]]] = {
    "usps": ("usps", 10, {}),
    "mnist_raw": ("mnist_raw", 10, {}),
    "cifar10": ("cifar10", 10, {}),
    "biomedical": ("biomedical", 20, {}),
    "news_titles": ("news_titles", 150, {}),
    "poker": ("poker", 10, {}),
    "china": ("china.jpg", 16, {"reach": 1.1}),
    "synthetic": ("synthetic", 256, {}),
    "sampled": ("synthetic", 256, {"reach": 1.5, "max_tail_rows": 20_000}),
}
TITLES = {"gpd": "GPD", "gev": "GEV", "intelex": "intelex", "faiss": "faiss"}


def _rows_of(name: str) -> np.ndarray:
    if name == "china.jpg":
        return load_sample_image(name).reshape(-1, 3) / 255
    return load(name, **(MANY_CLUSTERS if name == "synthetic" else {})).X


def _faiss(X: np.ndarray, k: int, seed: int) -> None:
    import faiss

    model = faiss.Kmeans(X.shape[1], k, seed=seed, min_points_per_centroid=1)
    model.train(narrow := X.astype(np.float32))
    model.assign(narrow)


def _fitters(settings: dict[str, Any]) -> dict[str, Callable[[np.ndarray, int, int], Any]]:
    def fit(kind: Any, X: np.ndarray, k: int, seed: int, **own: Any) -> None:
        kind(k, random_state=seed, **own).fit(X)

    fitters: dict[str, Any] = {
        "sklearn": partial(fit, KMeans),
        "gpd": partial(fit, GPDKMeans, **settings),
        "gev": partial(fit, GEVKMeans, **settings),
        "faiss": _faiss,
    }
    if find_spec("sklearnex"):
        from sklearnex.cluster import KMeans as Accelerated

        # It has a pool of its own, which reads no limit from the environment.
        fitters["intelex"] = partial(fit, Accelerated, n_jobs=allowed_threads())
    return fitters


def _measure(name: str, k: int, settings: dict[str, Any]) -> dict[str, Any]:
    try:
        X = _rows_of(name)
    except DataUnavailableError as error:
        print(f"Skipped {name}: {error}", file=sys.stderr)
        return {}
    fitters, rounds = _fitters(settings), list[pd.Series]()
    for fit in fitters.values():
        timed(partial(fit, X[:40_000], min(k, 16), 0))  # Compiles, or loads, the kernels.
    while len(rounds) < MOST_ROUNDS and np.sum(rounds) < ENOUGH_SECONDS:
        turns = [
            {peer: timed(partial(fit, X, k, seed))[1] for peer, fit in fitters.items()}
            for seed in range(SEEDS)
        ]
        rounds.append(pd.DataFrame(turns).sum())
    seconds = pd.DataFrame(rounds)
    ratios = seconds.drop(columns="sklearn").div(seconds.sklearn, axis=0).median()
    facts = {"shape": "{:,} × {}".format(*X.shape), "k": k}
    return facts | {"sklearn_s": seconds.sklearn.median() / SEEDS, **ratios}


def fits() -> None:
    measured = {case: with_threads(2, _measure, *settings) for case, settings in CASES.items()}
    rows = [{"case": case} | row for case, row in measured.items() if row]
    shown = [
        {
            "Data": ", ".join([name, *(f"{key}={value}" for key, value in settings.items())]),
            "Shape": row["shape"],
            "Clusters": str(k),
            "KMeans, s": f"{row['sklearn_s']:.2f}",
        }
        | {title: f"{row[peer]:.2f}" for peer, title in TITLES.items() if peer in row}
        for row in rows
        for name, k, settings in [CASES[row["case"]]]
    ]
    publish("fits", pd.DataFrame(rows), shown, n_labels=2)
