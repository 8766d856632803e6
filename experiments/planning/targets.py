"""Turn settings, which name a `_target_`, into objects."""

import copy
import functools
import importlib
import inspect
import pickle
import pkgutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from experiments.errors import FAILURES, UsageError, one_line

Settings = dict[str, Any]
HYDRAS_KEYS = {"_target_", "_args_", "_partial_", "_recursive_", "_convert_"}
NAMES_OF_K = ("n_clusters", "n_components")
SEED = "random_state"
_TRUSTED = ("evtkmeans.", "baselines.", "experiments.", "sklearn.")


def resolve(target: Any) -> Any:
    """Import a dotted name."""
    try:
        with suppress(AttributeError):
            return pkgutil.resolve_name(target)
        # That hides a submodule's own failure to import.
        module, _, name = target.rpartition(".")
        return getattr(importlib.import_module(module), name)
    except FAILURES as error:
        raise UsageError(f"the _target_ {target} cannot be imported: {one_line(error)}") from error


def nodes(settings: Any) -> Iterator[Settings]:
    """Yield the parts of the settings that have a `_target_`, outermost first."""
    if isinstance(settings, dict):
        if "_target_" in settings:
            yield settings
        for part in settings.values():
            yield from nodes(part)
    elif isinstance(settings, list):
        for part in settings:
            yield from nodes(part)


def parameters(node: Settings) -> Mapping[str, inspect.Parameter]:
    with suppress(TypeError, ValueError):  # Compiled functions may have no signature.
        return inspect.signature(resolve(node["_target_"])).parameters
    return {}


def takes(node: Settings, key: str) -> bool:
    """Tell whether a target takes a setting."""
    taken = parameters(node)
    return key in taken or any(one.kind is one.VAR_KEYWORD for one in taken.values())


def create(value: Any) -> Any:
    """Do as Hydra's `instantiate`, but keep the target's errors, and a `${` in a file's name."""
    if isinstance(value, list):
        return [create(part) for part in value]
    if not isinstance(value, dict):
        return value
    inner = create if value.get("_recursive_", True) else copy.deepcopy
    options = {key: inner(part) for key, part in value.items() if key not in HYDRAS_KEYS}
    if "_target_" not in value:
        return options
    target = resolve(value["_target_"])
    call = functools.partial(target, *inner(value.get("_args_", [])), **options)
    return call if value.get("_partial_") else call()


def texts_in(value: Any) -> Iterator[str]:
    """Yield each setting that is text, however deep it lies."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from texts_in(part)


def supplied(algo: Settings, n_clusters: int, seed: int) -> Settings:
    """Return the settings with `k` and the seed, wherever those are taken and not set."""
    algo = copy.deepcopy(algo)
    for node in list(nodes(algo)):
        for name in _names_to_supply(node, is_outermost=node is algo):
            node[name] = seed if name == SEED else n_clusters
    return algo


def takes_a_seed(algo: Settings) -> bool:
    return supplied(algo, n_clusters=2, seed=0) != supplied(algo, n_clusters=2, seed=1)


def names_its_seed(algo: Settings) -> bool:
    """Tell whether an algorithm has a parameter for its seed. `**options` might drop one."""
    return any(SEED in parameters(node) for node in nodes(algo))


def _names_to_supply(node: Settings, is_outermost: bool) -> list[str]:
    named = parameters(node)
    lacking = [SEED] if node.get(SEED) is None else []
    # An inner part that does not cluster, such as PCA, means something else by `n_components`.
    if is_outermost or hasattr(resolve(node["_target_"]), "fit_predict"):
        name_of_k = next((name for name in NAMES_OF_K if name in named), NAMES_OF_K[0])
        if name_of_k not in node:
            lacking.insert(0, name_of_k)
    names = [name for name in lacking if name in named]
    for name in lacking:
        if name not in named and takes(node, name):
            trial = node | dict.fromkeys([*names, name], 2)
            if name not in _error_of_a_trial(pickle.dumps(trial)):
                names.append(name)
    return names


@functools.cache
def _error_of_a_trial(node: bytes) -> str:
    """Fit a few rows. Only that tells whether `**options` go on to something that takes them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            built = create(pickle.loads(node))
            fit = built.fit_predict if hasattr(built, "fit_predict") else built.fit
            fit(example_rows())
    except FAILURES as error:
        return str(error)
    return ""


def example_rows() -> np.ndarray:
    return np.random.default_rng(0).normal(size=(60, 4))


def is_the_users(settings: Settings) -> bool:
    """Tell whether any target is neither ours nor scikit-learn's, which we know to behave."""
    return not all(node["_target_"].startswith(_TRUSTED) for node in nodes(settings))


def rows_for(settings: Settings, X: np.ndarray) -> np.ndarray:
    """Return read-only rows. Compiled code can ignore that flag, so a user's code gets a copy."""
    rows = X.copy() if is_the_users(settings) else X.view()
    rows.flags.writeable = False
    return rows


def build(algo: Settings, n_clusters: int, seed: int) -> Any:
    """Return the algorithm of one run."""
    return create(supplied(algo, n_clusters, seed))
