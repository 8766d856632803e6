"""What an algorithm, a loader and a metric must provide. All is checked before anything runs."""

import inspect
import numbers
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from experiments.errors import UsageError, blaming
from experiments.planning import metrics, targets
from experiments.planning.configs import is_shipped
from experiments.planning.specs import Spec
from experiments.planning.targets import Settings, nodes


def _check_targets(settings: Settings) -> None:
    if "_target_" not in settings:
        raise UsageError("its config has no _target_.")
    for node in nodes(settings):
        taken = targets.parameters(node)
        for key in node.keys() - targets.HYDRAS_KEYS:
            if taken and not targets.takes(node, key):
                raise UsageError(f"{key} is none of its settings: {', '.join(taken)}.")


def callable_for(what: str, settings: Settings, n_supplied: int = 0) -> Callable[..., Any]:
    """Return a target with its settings as they are, lacking only its first arguments."""
    with blaming(what):
        _check_targets(settings)
        function = targets.create(settings | {"_partial_": True, "_recursive_": False})
        inspect.signature(function).bind(*[None] * n_supplied)
    return function


def check_algo(algo: Spec) -> None:
    with blaming(f"the algorithm {algo.name}"):
        _check_targets(algo.settings)
        if not hasattr(built := targets.build(algo.settings, 2, 0), "fit_predict"):
            raise UsageError(f"{type(built).__name__} has no fit_predict(X).")
    keys = {key for node in nodes(targets.supplied(algo.settings, 2, 0)) for key in node}
    if not keys & {"n_clusters", "n_components"} and not is_shipped("algo", algo.name.split()[0]):
        print(f"{algo.name} takes no n_clusters, so it is not told k.", file=sys.stderr)


def check_metric(metric: Spec, reserved: Sequence[str]) -> None:
    with blaming(f"the metric {metric.name}"):
        _check_targets(metric.settings)
        if metric.name in reserved:
            raise UsageError("its name is that of another column of runs.csv.")
        if (inputs := metrics.inputs_of(metric)) not in metrics.INPUTS:
            raise UsageError("its inputs must be [y, labels], [X, labels] or [X, labellings].")
        usual = None if inputs == metrics.OF_ROWS else "higher"
        if metric.about.get("better", usual) not in ("higher", "lower"):
            raise UsageError("it must declare `better: higher` or `better: lower`.")
        X, y = np.random.default_rng(0).normal(size=(60, 4)), np.arange(60) % 3
        with blaming(f"it fails on ({', '.join(inputs)})"):
            (value,) = metrics.apply(metric, X, y, [np.arange(60) // 20])
        if not isinstance(value, numbers.Real):
            raise UsageError(f"it must return one number, but gave a {type(value).__name__}.")
