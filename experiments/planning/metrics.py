"""What a metric takes, and how it is called."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from experiments.errors import UsageError
from experiments.planning.fingerprint import code_of, held_to
from experiments.planning.specs import Spec
from experiments.planning.targets import SEED, create, parameters, rows_for

INPUTS = ("X", "y", "labels")  # The rows, their classes and their clusters.
MANY = "labellings"  # In the place of `labels`, for a metric that scores many in one call.

# The columns of `runs.csv` that are no metric's.
FIRST = ["dataset", "algo", "seed", "status"]
LAST = ["error", "settings", "data_digest", "key"]
MARKS = ["network", "tuned", "chosen", "reused_from"]
NOTES = ["clusters", "largest_share", "at_max_iter", "mle_seconds", "worker_peak_gb"]
OTHER_COLUMNS = [*FIRST, "n_iter", "seconds", *MARKS, *NOTES, *LAST, "protocol"]


def is_the_time(metric: Spec) -> bool:
    """Tell whether this is the time of the fit, which a run records and no function computes."""
    return metric.name == "seconds" and not metric.settings


def sees_labels(metric: Spec) -> bool:
    return not is_the_time(metric) and "y" in inputs_of(metric)


def inputs_of(metric: Spec) -> list[str]:
    """Return what a metric declares that it takes or, failing that, what it seems to."""
    if "inputs" in metric.about:
        return metric.about["inputs"]
    names = list(parameters(metric.settings))
    if set(names[:3]) == set(INPUTS):
        return names[:3]
    return ["X", "labels"] if names[:1] == ["X"] else ["y", "labels"]


def apply(metric: Spec, X: Any, y: Any, labellings: Sequence[np.ndarray]) -> list[float]:
    """Return a metric's score for each labelling, or NaN where it is undefined."""
    with held_to(code_of(metric.settings)):
        seed = {SEED: 0} if SEED in parameters(metric.settings) else {}
        function = create(seed | metric.settings | {"_partial_": True})
        inputs = inputs_of(metric)
        if "y" in inputs and y is None:
            return [math.nan] * len(labellings)
        rows = rows_for(metric.settings, X) if "X" in inputs else None

        def call(clusters: Any) -> Any:
            given = {"X": rows, "y": copy.copy(y), "labels": clusters, MANY: clusters}
            return function(*(given[name] for name in inputs))

        if MANY in inputs:
            scores = list(call([labels.copy() for labels in labellings]))
        else:
            scores = [_score(call, labels) for labels in labellings]
    if len(scores) != len(labellings):
        raise UsageError(f"it gave {len(scores)} scores for {len(labellings)} labellings.")
    return [_as_a_number(score) for score in scores]


def _score(call: Callable[[np.ndarray], Any], labels: np.ndarray) -> Any:
    try:
        return call(labels.copy())
    except ValueError:
        if len(np.unique(labels)) in {1, len(labels)}:
            return math.nan
        raise


def _as_a_number(score: Any) -> float:
    if np.shape(score) != () or np.asarray(score).dtype.kind not in "biuf":
        raise UsageError(f"it must return one number, but gave a {type(score).__name__}.")
    return float(score)
