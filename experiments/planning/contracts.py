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


def check_targets(settings: Settings) -> None:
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
        check_targets(settings)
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
        check_targets(algo.settings)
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
        check_targets(metric.settings)
        if metric.name in metrics.OTHER_COLUMNS:
            raise UsageError("its name is that of another column of runs.csv.")
        inputs = metrics.inputs_of(metric)
        _check_inputs(inputs)
        is_usually_higher = set(inputs) in ({"y", "labels"}, {"X", metrics.MANY})
        better = metric.about.get("better", "higher" if is_usually_higher else None)
        if better not in ("higher", "lower"):
            raise UsageError("it must declare `better: higher` or `better: lower`.")
        _check_format(metric.about.get("format", ""))
        with blaming(f"it fails on ({', '.join(inputs)})"):
            X = targets.example_rows()
            classes = np.arange(len(X)) % 3
            metrics.apply(metric, X, classes, labellings=[np.sort(classes)])


def _check_inputs(inputs: Any) -> None:
    known = [*metrics.INPUTS, metrics.MANY]
    is_a_list = isinstance(inputs, list) and len(inputs) > 0
    if not is_a_list or any(name not in known or inputs.count(name) > 1 for name in inputs):
        raise UsageError("its inputs must be a list of any of X, y and labels, each named once.")
    if "labels" in inputs and metrics.MANY in inputs:
        raise UsageError(f"its inputs must be without labels if they have {metrics.MANY}.")


def _check_format(form: Any) -> None:
    try:
        format(1.5, form)
    except (TypeError, ValueError):
        raise UsageError(f'its format must be such as ".1f" or ".0f", but is {form!r}.') from None
