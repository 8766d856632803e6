"""What an algorithm, a loader and a metric must provide. All is checked before anything runs."""

import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from experiments.errors import UsageError, blaming
from experiments.planning import data, metrics, needs, targets
from experiments.planning.configs import is_shipped, own_folders, refuse_if_hidden
from experiments.planning.fingerprint import code_of, held_to
from experiments.planning.modules import names_behind
from experiments.planning.specs import Spec
from experiments.planning.targets import Settings, nodes


def _check_targets(settings: Settings) -> None:
    if "_target_" not in settings:
        raise UsageError("its config has no _target_.")
    for node in nodes(settings):
        if own_folders():
            for name in sorted(names_behind(str(node["_target_"]))):
                refuse_if_hidden(name)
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


def check_dataset(dataset: Spec) -> None:
    what = f"the data set {dataset.name}"
    with blaming(what):
        settings = data.of_the_loader(dataset.settings)
    callable_for(what, settings)
    with blaming(what):
        if not isinstance(dataset.settings.get(data.STANDARDISE), bool | None):
            raise UsageError("standardise must be true or false.")
        needs.remote_files(dataset.settings)
        needs.untrained(dataset.settings)


def check_algo(algo: Spec) -> None:
    with blaming(f"the algorithm {algo.name}"):
        _check_targets(algo.settings)
        with held_to(code_of(algo.settings)):
            built = targets.build(algo.settings, n_clusters=2, seed=0)
        if not hasattr(built, "fit_predict"):
            raise UsageError(f"{type(built).__name__} has no fit_predict(X).")
    supplied = targets.supplied(algo.settings, n_clusters=2, seed=0)
    takes_k = any(key in node for node in nodes(supplied) for key in targets.NAMES_OF_K)
    if not takes_k and not is_shipped("algo", algo.name.split()[0]):
        print(f"{algo.name} takes no n_clusters, so k is not given to it.", file=sys.stderr)


def check_metric(metric: Spec) -> None:
    if metrics.is_the_time(metric):
        return
    with blaming(f"the metric {metric.name}"):
        _check_targets(metric.settings)
        if metric.name in metrics.OTHER_COLUMNS:
            raise UsageError("its name is that of another column of runs.csv.")
        inputs = metrics.inputs_of(metric)
        if inputs not in metrics.INPUTS:
            raise UsageError("its inputs must be [y, labels], [X, labels] or [X, labellings].")
        usual = None if inputs == metrics.OF_ROWS else "higher"
        if metric.about.get("better", usual) not in ("higher", "lower"):
            raise UsageError("it must declare `better: higher` or `better: lower`.")
        with blaming(f"it fails on ({', '.join(inputs)})"):
            X = targets.example_rows()
            classes = np.arange(len(X)) % 3
            metrics.apply(metric, X, classes, labellings=[np.sort(classes)])
