"""What must be downloaded or trained before a data set can be loaded. Nothing is loaded here."""

from collections.abc import Callable
from functools import partial

from datasets.cache import is_offline
from datasets.features.load import is_cached, missing_modules
from datasets.features.recipe import Recipe
from datasets.features.weights import fetch_weights
from datasets.published import Cifar10, Mnist
from datasets.remote import RemoteFile
from experiments.planning.targets import Settings, create, nodes, resolve


def remote_files(settings: Settings) -> list[RemoteFile]:
    """Return the upstream files that a data set's config names."""
    return [create(node) for node in nodes(settings) if _builds(node, RemoteFile)]


def is_learned(settings: Settings) -> bool:
    return bool(_learned_parts(settings))


def is_learned_in_float64(settings: Settings) -> bool:
    """Tell whether these are features that every machine learns alike, but for their last bits."""
    parts = _learned_parts(settings)
    return bool(parts) and all(part["recipe"].get("float64") for part in parts)


def untrained(settings: Settings) -> list[Recipe]:
    """Return the recipes of those learned features that the cache lacks."""
    return [
        create(part["recipe"])
        for part in _learned_parts(settings)
        if not is_cached(create(part["images"]), create(part["recipe"]))
    ]


def downloads(settings: Settings) -> dict[str, Callable[[], object]]:
    """Return a function for each thing to fetch, by the name under which its loader awaits it."""
    recipes = untrained(settings)
    is_trained = is_learned(settings) and not recipes
    if is_offline() or is_trained:
        return {}
    files = {file.url: file.fetch for file in remote_files(settings) if not file.is_on_disk()}
    if missing_modules():
        return {**files}
    models = [recipe.pretrained for recipe in recipes if recipe.pretrained]
    return {**files, **{model: partial(fetch_weights, model) for model in models}}


def _learned_parts(settings: Settings) -> list[Settings]:
    return [
        node
        for node in nodes(settings)
        if _builds(node.get("recipe"), Recipe) and _builds(node.get("images"), Mnist, Cifar10)
    ]


def _builds(node: object, *kinds: type) -> bool:
    return isinstance(node, dict) and "_target_" in node and resolve(node["_target_"]) in kinds
