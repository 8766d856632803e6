"""Carry out one run: an algorithm, a data set and a seed."""

import time
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from datasets.dataset import DataUnavailableError
from experiments.errors import one_line
from experiments.planning import data
from experiments.planning.plan import Run
from experiments.planning.targets import build
from experiments.running import environment


@dataclass(frozen=True)
class Outcome:
    """A run's labels, or the reason why it has none."""

    labels: np.ndarray | None = None
    error: str = ""
    seconds: float | None = None
    n_iter: int | None = None
    notes: dict[str, float] = field(default_factory=dict)
    environment: str = ""


def perform(run: Run, max_rows: int | None = None) -> Outcome:
    """Carry out a run. Whatever goes wrong becomes its outcome, and so is shown."""
    try:
        loaded = data.load(run.dataset)
        if loaded.digest != run.data_digest:
            raise DataUnavailableError("this worker's data differ from those that the sweep loaded")
        return fit(build(run.algo, loaded.raw.n_clusters, run.seed), loaded.X[:max_rows])
    except Exception as error:
        return Outcome(error=one_line(error))


def fit(algorithm: Any, X: np.ndarray) -> Outcome:
    """Time a fit, and note how it ended."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # The notes tell of it.
        warnings.filterwarnings("ignore", "Graph is not fully connected")  # So are good clusters.
        began = time.perf_counter()
        labels = np.asarray(algorithm.fit_predict(X))
        seconds = time.perf_counter() - began
    if labels.shape != (len(X),) or labels.dtype.kind not in "biuf" or (labels % 1 != 0).any():
        raise ValueError(
            f"fit_predict must give a whole number for each of the {len(X)} rows, "
            f"but gave {labels.dtype} of the shape {labels.shape}"
        )
    sizes, n_iter = np.unique(labels, return_counts=True)[1], getattr(algorithm, "n_iter_", None)
    notes = {"clusters": len(sizes), "largest_share": sizes.max() / len(X)}
    notes |= {"worker_peak_gb": environment.peak_memory_gb()} | getattr(algorithm, "notes_", {})
    if n_iter is not None and (limit := getattr(algorithm, "max_iter", None)):
        notes["at_max_iter"] = not getattr(algorithm, "converged_", n_iter < limit)
    if hasattr(algorithm, "_mle_seconds"):
        notes["mle_seconds"] = algorithm._mle_seconds
    notes, n_iter = {name: float(value) for name, value in notes.items()}, n_iter and int(n_iter)
    return Outcome(labels.astype(np.int32), "", seconds, n_iter, notes, environment.describe())
