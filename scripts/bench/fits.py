"""The time and the quality of whole fits, beside the peers'."""

import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.datasets import load_sample_image

from datasets.dataset import DataUnavailableError
from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._internal_api import allowed_threads
from evtkmeans.metrics import clustering_accuracy
from scripts.bench.common import load, publish, timed, with_threads

# A case is timed again, up to so many rounds, until it has had so many seconds.
MOST_ROUNDS = 5
ENOUGH_SECONDS = 10.0
MANY_CLUSTERS = {"n": 100_000, "d": 32, "k": 256, "sigma": 0.5}

Fitter = Callable[[np.ndarray, int, int], np.ndarray]  # From the rows, k and a seed to the labels.


class Case(NamedTuple):
    dataset: str
    k: int
    settings: dict[str, Any]  # Of our estimators.


CASES = {
    "usps": Case("usps", 10, {}),
    "mnist_raw": Case("mnist_raw", 10, {}),
    "cifar10": Case("cifar10", 10, {}),
    "search_snippets": Case("search_snippets", 8, {}),
    "biomedical": Case("biomedical", 20, {}),
    "news_titles": Case("news_titles", 150, {}),
    "poker": Case("poker", 10, {}),
    "china": Case("china.jpg", 16, {}),
    "china_short_reach": Case("china.jpg", 16, {"reach": 1.1}),
    "synthetic": Case("synthetic", 256, {}),
    "sampled": Case("synthetic", 256, {"max_tail_rows": 20_000}),
}


class Contest(NamedTuple):
    """Who is compared, and how. The times are given over that of the first fitter."""

    fitters: Callable[[dict[str, Any]], dict[str, Fitter]]
    titles: dict[str, str]
    dtype: type
    n_seeds: int


def fits() -> None:
    """Fit to all rows, in float64."""
    titles = {"sklearn": "KMeans", "gpd": "GPD", "gev": "GEV", "intelex": "intelex"}
    _publish("fits", Contest(_fitters_of_all_rows, titles, np.float64, n_seeds=5))


def samples() -> None:
    """Fit to a sample and label all rows, in float32, as faiss and SuperKMeans do."""
    titles = {"faiss": "faiss", "superkmeans": "SuperKMeans", "gpd": "GPD", "gev": "GEV"}
    _publish("samples", Contest(_fitters_of_a_sample, titles, np.float32, n_seeds=10))


def _fitters_of_all_rows(settings: dict[str, Any]) -> dict[str, Fitter]:
    fitters: dict[str, Fitter] = {
        "sklearn": partial(_labels, KMeans),
        "gpd": partial(_labels, GPDKMeans, **settings),
        "gev": partial(_labels, GEVKMeans, **settings),
    }
    if find_spec("sklearnex"):
        from sklearnex.cluster import KMeans as Accelerated

        # It has a pool of its own, which reads no limit from the environment.
        fitters["intelex"] = partial(_labels, Accelerated, n_jobs=allowed_threads())
    return fitters


def _fitters_of_a_sample(settings: dict[str, Any]) -> dict[str, Fitter]:
    peers: dict[str, Fitter] = {"faiss": _labels_by_faiss}
    if find_spec("superkmeans"):
        peers["superkmeans"] = _labels_by_superkmeans
    return peers | {
        "gpd": partial(_labels, GPDKMeans, max_samples="auto", **settings),
        "gev": partial(_labels, GEVKMeans, max_samples="auto", **settings),
    }


def _labels(kind: Any, X: np.ndarray, k: int, seed: int, **settings: Any) -> np.ndarray:
    return kind(k, random_state=seed, **settings).fit(X).labels_


def _labels_by_faiss(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    import faiss

    model = faiss.Kmeans(X.shape[1], k, seed=seed, min_points_per_centroid=1)  # With no warning.
    model.train(X)
    return model.assign(X)[1]


def _labels_by_superkmeans(X: np.ndarray, k: int, seed: int) -> np.ndarray:
    from superkmeans import SuperKMeans

    # On china.jpg it warns of its own default, a hierarchy, but has twice the error without one.
    model = SuperKMeans(k, X.shape[1], seed=seed, n_threads=allowed_threads())
    # Its assign_training_points cannot prune at these sizes, and falls back on this.
    return model.assign(X, model.train(X))


def _rows_and_classes(name: str) -> tuple[np.ndarray, np.ndarray | None]:
    if name == "china.jpg":
        return load_sample_image(name).reshape(-1, 3) / 255, None
    loaded = load(name, **(MANY_CLUSTERS if name == "synthetic" else {}))
    return loaded.X, loaded.raw.y


def _quality(X: np.ndarray, classes: np.ndarray | None, labels: np.ndarray) -> float:
    """Return the accuracy or, without classes, the squared error about the clusters' means."""
    if classes is not None:
        return clustering_accuracy(classes, labels)
    rows = pd.DataFrame(X, dtype=np.float64)
    return float(np.square(rows - rows.groupby(labels).transform("mean")).to_numpy().sum())


def _measure(case: Case, contest: Contest) -> dict[str, Any]:
    try:
        X, classes = _rows_and_classes(case.dataset)
    except DataUnavailableError as error:
        print(f"Skipped {case.dataset}: {error}", file=sys.stderr)
        return {}
    X = np.ascontiguousarray(X, contest.dtype)
    fitters = contest.fitters(case.settings)
    for fit in fitters.values():
        timed(partial(fit, X[:40_000], min(case.k, 16), 0))  # Compiles, or loads, the kernels.

    runs: list[dict[str, Any]] = []
    for round_ in range(MOST_ROUNDS):
        for seed in range(contest.n_seeds):
            for name, fit in fitters.items():  # In turns, so that a slow spell falls on all alike.
                labels, seconds = timed(partial(fit, X, case.k, seed))
                quality = _quality(X, classes, labels) if round_ == 0 else np.nan
                runs.append({"fitter": name, "seed": seed, "seconds": seconds, "quality": quality})
        if sum(run["seconds"] for run in runs) >= ENOUGH_SECONDS:
            break

    # Other work on the machine only ever adds time, and adds most to the peers' short fits.
    by_seed = pd.DataFrame(runs).groupby(["fitter", "seed"])
    means = by_seed.agg({"seconds": "min", "quality": "first"}).groupby("fitter").mean()
    times = means.seconds
    first, *others = fitters
    fastest_peer = times.drop(["gpd", "gev"]).idxmin()
    return {
        "shape": "{:,} × {}".format(*X.shape),
        "k": case.k,
        "quality": "squared error" if classes is None else "accuracy",
        f"{first}_s": times[first],
        **{name: times[name] / times[first] for name in others},
        "fastest_peer": fastest_peer,
        "gpd_over_fastest": times.gpd / times[fastest_peer],
        **{f"{name}_quality": means.quality[name] for name in fitters},
    }


def _publish(name: str, contest: Contest) -> None:
    measured = {key: with_threads(2, _measure, case, contest) for key, case in CASES.items()}
    rows = [{"case": key} | row for key, row in measured.items() if row]
    shown = [_shown(row, contest.titles) for row in rows]
    publish(name, pd.DataFrame(rows), shown, n_labels=2)


def _shown(row: dict[str, Any], titles: dict[str, str]) -> dict[str, str]:
    """Return a row of the table, with each fitter's quality after its time."""
    case = CASES[row["case"]]
    settings = [f"{key}={value}" for key, value in case.settings.items()]
    cells = {
        "Data": ", ".join([case.dataset, *settings]),
        "Shape": row["shape"],
        "Clusters": str(case.k),
    }
    form = ".3f" if row["quality"] == "accuracy" else ",.0f"
    for name, title in titles.items():
        if f"{name}_quality" in row:
            time = f"{row[name]:.2f}" if name in row else f"{1e3 * row[f'{name}_s']:,.0f} ms"
            cells[title] = f"{time}; {row[f'{name}_quality']:{form}}"
    return cells
