"""What an algorithm, a loader and a metric must provide. All is checked before anything runs."""

import inspect
import numbers
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from experiments.errors import UsageError, one_line
from experiments.planning.specs import Spec
from experiments.planning.targets import (
    HYDRAS_KEYS,
    Settings,
    build,
    create,
    nodes,
    parameters,
    resolve,
)

DIRECTIONS = ("higher", "lower")
INPUTS = (["y", "labels"], ["X", "labels"], ["X", "labellings"])


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turn any error into one line about `what`."""
    try:
        yield
    except Exception as error:
        reason = error if isinstance(error, UsageError) else one_line(error)
        raise UsageError(f"{what}: {reason}") from error


def _check_targets(settings: Settings) -> None:
    if "_target_" not in settings:
        raise UsageError("its config has no _target_.")
    for node in nodes(settings):
        resolve(node["_target_"])
        taken = parameters(node)
        if taken and not any(p.kind is p.VAR_KEYWORD for p in taken.values()):
            for key in (key for key in node if key not in taken and key not in HYDRAS_KEYS):
                raise UsageError(f"{key} is none of its settings: {', '.join(taken)}.")


def callable_for(what: str, settings: Settings, n_supplied: int = 0) -> Callable[..., Any]:
    """Return a target with its settings as they are, lacking only its first arguments."""
    with blaming(what):
        _check_targets(settings)
        function = create(settings | {"_partial_": True, "_recursive_": False})
        inspect.signature(function).bind(*[None] * n_supplied)
    return function


def check_algo(algo: Spec) -> None:
    with blaming(f"the algorithm {algo.name}"):
        _check_targets(algo.settings)
        if not hasattr(built := build(algo.settings, 2, 0), "fit_predict"):
            raise UsageError(f"{type(built).__name__} has no fit_predict(X).")


def inputs_of(metric: Spec) -> list[str]:
    """Return what a metric declares that it takes or, failing that, what it seems to."""
    if metric.about.get("internal"):
        return INPUTS[2]
    return metric.about.get("inputs", INPUTS[[*parameters(metric.settings)][:1] == ["X"]])


def apply(metric: Spec, X: Any, y: Any, labellings: Sequence[np.ndarray]) -> list[float]:
    """Return a metric's score for each labelling, or NaN where it is undefined."""
    function, (data, takes) = create(metric.settings | {"_partial_": True}), inputs_of(metric)
    if takes == "labellings":
        return list(function(X, list(labellings)))

    def score(labels: np.ndarray) -> float:
        try:
            return (
                np.nan if data == "y" and y is None else function(X if data == "X" else y, labels)
            )
        except ValueError:
            if len(np.unique(labels)) in {1, len(labels)}:
                return np.nan
            raise

    return [score(labels) for labels in labellings]


def check_metric(metric: Spec, reserved: Sequence[str]) -> None:
    with blaming(f"the metric {metric.name}"):
        _check_targets(metric.settings)
        if metric.name in reserved:
            raise UsageError("its name is that of another column of runs.csv.")
        if (inputs := inputs_of(metric)) not in INPUTS:
            raise UsageError("its inputs must be [y, labels], [X, labels] or [X, labellings].")
        if metric.about.get("better", None if inputs == INPUTS[1] else "higher") not in DIRECTIONS:
            raise UsageError("it must declare `better: higher` or `better: lower`.")
        X, y = np.random.default_rng(0).normal(size=(60, 4)), np.arange(60) % 3
        try:
            (value,) = apply(metric, X, y, [np.arange(60) // 20])
        except Exception as error:
            raise UsageError(f"it fails on ({', '.join(inputs)}): {one_line(error)}") from error
        if not isinstance(value, numbers.Real):
            raise UsageError(f"it must return one number, but gave a {type(value).__name__}.")
