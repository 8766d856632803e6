"""Carry out one run: an algorithm, a data set and a seed."""

import functools
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from evtkmeans._internal_api import solver_seconds, timing_compilation
from experiments.errors import FAILURES, UsageError, blaming, one_line, traceback_of
from experiments.planning import data
from experiments.planning.fingerprint import held_to
from experiments.planning.plan import Run
from experiments.planning.secrets import without_secrets
from experiments.planning.targets import build, nodes, rows_for
from experiments.running import environment

# A fit that loaded code is made again. Past this, its imports would be a small share of its time.
MOST_REPEATED_SECONDS = 30.0


@dataclass(frozen=True)
class Outcome:
    """A run's labels, or the reason why it has none."""

    labels: np.ndarray | None = None
    error: str = ""
    seconds: float | None = None
    n_iter: int | None = None
    notes: dict[str, float] = field(default_factory=dict)
    environment: dict[str, Any] = field(default_factory=dict)
    traceback: str = ""


def perform(run: Run) -> Outcome:
    """Carry out a run. Whatever goes wrong becomes its outcome, and so is shown."""
    try:
        return perform_or_raise(run)
    except FAILURES as error:
        # scikit-learn's own lines would not help, but those of a package of the user's do.
        packages = {node["_target_"].partition(".")[0] for node in nodes(run.algo)} - {"sklearn"}
        return Outcome(
            error=without_secrets(one_line(error, packages), run.secrets),
            traceback=without_secrets(traceback_of(error), run.secrets),
        )


def perform_or_raise(run: Run) -> Outcome:
    with held_to(run.code):  # The loader may be in the algorithm's module, and import it.
        return _checked_fit(run)


def _checked_fit(run: Run) -> Outcome:
    loaded = data.load(run.dataset)
    if loaded.digest != run.data_digest:
        raise UsageError(
            "this worker's data differ from those that the sweep loaded. "
            "Does the loader draw them at random? Seed it."
        )

    def fresh() -> tuple[Any, np.ndarray]:
        return build(run.algo, loaded.raw.n_clusters, run.seed), rows_for(run.algo, loaded.X)

    outcome = _warm_fit(fresh)
    if run.is_repeated and not _are_the_same_clusters(outcome.labels, fit(*fresh()).labels):
        raise UsageError(
            "it gave other labels on a second run. Have it take its seed as `random_state`."
        )
    return outcome


def _are_the_same_clusters(labels: Any, others: Any) -> bool:
    return np.array_equal(pd.factorize(labels)[0], pd.factorize(others)[0])


def _warm_fit(fresh: Callable[[], tuple[Any, np.ndarray]]) -> Outcome:
    """Fit, and leave out of the time what a process does only once: loading and compiling code."""
    _find_thread_pools()
    algorithm, X = fresh()
    n_modules = len(sys.modules)
    compiling: list[float] = []  # The seconds of each compilation.
    with timing_compilation(compiling.append):
        outcome = fit(algorithm, X)
    if not compiling and len(sys.modules) == n_modules:
        return outcome
    seconds = (outcome.seconds or 0.0) - sum(compiling)
    if seconds < MOST_REPEATED_SECONDS:
        return fit(*fresh())
    return replace(outcome, seconds=seconds)


@functools.cache
def _find_thread_pools() -> None:
    """scikit-learn seeks the loaded libraries in its first fit, which takes many times as long."""
    KMeans(1).fit([[0.0]])


def fit(algorithm: Any, X: np.ndarray) -> Outcome:
    """Time a fit, and note how it ended."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # The notes tell of it.
        # A spectral method warns of this, although it is just what well separated clusters give.
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        began = time.perf_counter()
        labels = np.asarray(algorithm.fit_predict(X))
        seconds = time.perf_counter() - began
    if labels.shape != (len(X),) or labels.dtype.kind not in "biuf" or (labels % 1 != 0).any():
        raise ValueError(
            f"fit_predict must give a whole number for each of the {len(X)} rows, "
            f"but gave {labels.dtype} of the shape {labels.shape}"
        )
    if np.abs(labels.astype(float)).max() > np.iinfo(np.int32).max:  # Such as hashes.
        labels = np.unique(labels, return_inverse=True)[1]
    n_iter = getattr(algorithm, "n_iter_", None)
    return Outcome(
        labels=labels.astype(np.int32),
        seconds=seconds,
        n_iter=None if n_iter is None else int(n_iter),
        notes=_notes(algorithm, labels, n_iter),
        environment=environment.describe(),
    )


def _notes(algorithm: Any, labels: np.ndarray, n_iter: int | None) -> dict[str, float]:
    _, sizes = np.unique(labels, return_counts=True)
    notes = {
        "clusters": len(sizes),
        "largest_share": sizes.max() / len(labels),
        "worker_peak_gb": environment.peak_memory_gb(),
    }
    with blaming("notes_ must be a dict of numbers"):
        notes |= {str(name): float(x) for name, x in getattr(algorithm, "notes_", {}).items()}
    max_iter = getattr(algorithm, "max_iter", None)
    if n_iter is not None and max_iter:
        notes["at_max_iter"] = not getattr(algorithm, "converged_", n_iter < max_iter)
    if (seconds := solver_seconds(algorithm)) is not None:
        notes["mle_seconds"] = seconds
    return {name: float(value) for name, value in notes.items()}
