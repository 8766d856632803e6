"""One run: an algorithm, a data set and a seed."""

import inspect
import pkgutil
import time
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from hydra.utils import instantiate
from sklearn.exceptions import ConvergenceWarning

from datasets.dataset import DataUnavailableError
from experiments import data, environment


@dataclass(frozen=True)
class Run:
    """All that a worker needs, in terms that JSON can hold."""

    key: str
    dataset: dict[str, Any]
    data_digest: str
    algo: dict[str, Any]
    seed: int


@dataclass(frozen=True)
class Outcome:
    """A run's labels, or the reason why it has none."""

    labels: np.ndarray | None = None
    error: str = ""
    seconds: float | None = None
    n_iter: int | None = None
    notes: dict[str, float] = field(default_factory=dict)
    environment: str = ""


def accepts(algo: dict[str, Any], parameter: str) -> bool:
    """Tell whether an algorithm has this parameter."""
    return parameter in inspect.signature(pkgutil.resolve_name(algo["_target_"])).parameters


def build(algo: dict[str, Any], n_clusters: int, seed: int) -> Any:
    """Make an algorithm, with the number of clusters and the seed if it takes them."""
    given = {"n_clusters": n_clusters, "random_state": seed}
    taken = {name: value for name, value in given.items() if accepts(algo, name)}
    return instantiate(taken | algo, _convert_="all")


def perform(run: Run) -> Outcome:
    """Carry out a run. Whatever goes wrong becomes its outcome, and so is shown."""
    try:
        return _cluster(run)
    except Exception as error:
        return Outcome(error=f"{type(error).__name__}: {' '.join(str(error).split())}")


def _cluster(run: Run) -> Outcome:
    loaded = data.load(run.dataset)
    if loaded.digest != run.data_digest:
        raise DataUnavailableError("this worker's data differ from those that the sweep loaded")
    X, algorithm = loaded.X, build(run.algo, loaded.raw.n_clusters, run.seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # `n_iter` and `clusters` tell of it.
        began = time.perf_counter()
        labels = np.asarray(algorithm.fit_predict(X), np.int32)
        seconds = time.perf_counter() - began
    if labels.shape != (len(X),):
        raise ValueError(f"fit_predict gave the shape {labels.shape} for {len(X)} rows")
    n_iter = getattr(algorithm, "n_iter_", None)
    notes = {
        "clusters": len(np.unique(labels)),
        "largest_share": np.unique(labels, return_counts=True)[1].max() / len(X),
        "worker_peak_gb": environment.peak_memory_gb(),
    } | getattr(algorithm, "notes_", {})
    return Outcome(labels, "", seconds, n_iter and int(n_iter), notes, environment.describe())
