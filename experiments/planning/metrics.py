"""What a metric takes, and how it is called."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from experiments.errors import UsageError
from experiments.planning.fingerprint import code_of, held_to
from experiments.planning.specs import Spec
from experiments.planning.targets import SEED, create, parameters, rows_for

OF_CLASSES = ["y", "labels"]
OF_ROWS = ["X", "labels"]
OF_MANY = ["X", "labellings"]  # It scores many labellings in one call.
INPUTS = (OF_CLASSES, OF_ROWS, OF_MANY)

# The columns of `runs.csv` that are no metric's.
FIRST = ["dataset", "algo", "seed", "status"]
LAST = ["error", "settings", "data_digest", "key"]
MARKS = ["network", "tuned", "chosen"]
NOTES = ["clusters", "largest_share", "at_max_iter", "mle_seconds", "worker_peak_gb"]
OTHER_COLUMNS = [*FIRST, "n_iter", "seconds", *MARKS, *NOTES, *LAST, "protocol"]


def is_the_time(metric: Spec) -> bool:
    """Tell whether this is the time of the fit, which a run records and no function computes."""
    return metric.name == "seconds" and not metric.settings


def sees_labels(metric: Spec) -> bool:
    return not is_the_time(metric) and inputs_of(metric) == OF_CLASSES


def inputs_of(metric: Spec) -> list[str]:
    """Return what a metric declares that it takes or, failing that, what it seems to."""
    if "inputs" in metric.about:
        return metric.about["inputs"]
    first_parameter = next(iter(parameters(metric.settings)), None)
    return OF_ROWS if first_parameter == "X" else OF_CLASSES


def apply(metric: Spec, X: Any, y: Any, labellings: Sequence[np.ndarray]) -> list[float]:
    """Return a metric's score for each labelling, or NaN where it is undefined."""
    with held_to(code_of(metric.settings)):
        seed = {SEED: 0} if SEED in parameters(metric.settings) else {}
        function = create(seed | metric.settings | {"_partial_": True})
        inputs = inputs_of(metric)
        if inputs == OF_CLASSES and y is None:
            scores = [math.nan] * len(labellings)
        elif inputs == OF_CLASSES:
            scores = [_score(function, y.copy(), labels) for labels in labellings]
        elif inputs == OF_ROWS:
            rows = rows_for(metric.settings, X)
            scores = [_score(function, rows, labels) for labels in labellings]
        else:
            copies = [labels.copy() for labels in labellings]
            scores = list(function(rows_for(metric.settings, X), copies))
    if len(scores) != len(labellings):
        raise UsageError(f"it gave {len(scores)} scores for {len(labellings)} labellings.")
    return [_as_a_number(score) for score in scores]


def _score(function: Callable[..., Any], given: np.ndarray, labels: np.ndarray) -> Any:
    try:
        return function(given, labels.copy())
    except ValueError:
        if len(np.unique(labels)) in {1, len(labels)}:
            return math.nan
        raise


def _as_a_number(score: Any) -> float:
    if np.shape(score) != () or np.asarray(score).dtype.kind not in "biuf":
        raise UsageError(f"it must return one number, but gave a {type(score).__name__}.")
    return float(score)
