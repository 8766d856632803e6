"""What a metric takes, and how it is called."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from experiments.planning.specs import Spec
from experiments.planning.targets import create, parameters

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
    seed = {"random_state": 0} if "random_state" in parameters(metric.settings) else {}
    function = create(seed | metric.settings | {"_partial_": True})
    inputs = inputs_of(metric)
    if inputs == OF_MANY:
        return list(function(X, list(labellings)))
    given = X if inputs == OF_ROWS else y

    def score(labels: np.ndarray) -> float:
        try:
            return math.nan if given is None else function(given, labels)
        except ValueError:
            if len(np.unique(labels)) in {1, len(labels)}:
                return math.nan
            raise

    return [score(labels) for labels in labellings]
