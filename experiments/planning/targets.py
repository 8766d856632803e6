"""Turn settings, which name a `_target_`, into objects."""

import copy
import functools
import importlib
import inspect
import pkgutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from experiments.errors import UsageError, one_line

Settings = dict[str, Any]
HYDRAS_KEYS = {"_target_", "_args_", "_partial_", "_recursive_", "_convert_"}
NAMES_OF_K = ("n_clusters", "n_components")


def resolve(target: Any) -> Any:
    """Import a dotted name."""
    try:
        with suppress(AttributeError):
            return pkgutil.resolve_name(target)
        # That hides a submodule's own failure to import.
        module, _, name = target.rpartition(".")
        return getattr(importlib.import_module(module), name)
    except Exception as error:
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


def supplied(algo: Settings, n_clusters: int, seed: int) -> Settings:
    """Return the settings with `k` and the seed, wherever those are taken and not set."""
    algo = copy.deepcopy(algo)
    for node in list(nodes(algo)):
        taken = parameters(node)
        # An inner part that does not cluster, such as PCA, means something else by `n_components`.
        is_clusterer = node is algo or hasattr(resolve(node["_target_"]), "fit_predict")
        names_of_k = [name for name in NAMES_OF_K if name in taken]
        if is_clusterer and names_of_k:
            node.setdefault(names_of_k[0], n_clusters)
        if "random_state" in taken and node.get("random_state") is None:
            node["random_state"] = seed
    return algo


def build(algo: Settings, n_clusters: int, seed: int) -> Any:
    """Return the algorithm of one run."""
    return create(supplied(algo, n_clusters, seed))
