"""Turn entries such as `gpd_kmeans++ alpha=0.1` into plain configs, through Hydra's groups."""

import inspect
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from omegaconf import DictConfig, OmegaConf

from experiments.errors import UsageError

CONF = Path(__file__).resolve().parent.parent / "conf"


@dataclass(frozen=True)
class Spec:
    """A data set or an algorithm: its name in results, its label in tables, and its config."""

    name: str
    label: str
    settings: dict[str, Any]
    about: dict[str, Any]

    def with_settings(self, **settings: Any) -> "Spec":
        return replace(self, settings=self.settings | settings)


def composed(overrides: Sequence[str] = ()) -> DictConfig:
    """Compose the config, inside a Hydra application or outside one."""
    if GlobalHydra.instance().is_initialized():
        return compose("config", list(overrides))
    with initialize_config_dir(str(CONF), version_base="1.3"):
        return compose("config", list(overrides))


def plain(node: Any, resolve: bool = True) -> dict[str, Any]:
    """Return a config node as built-in containers."""
    return cast(dict[str, Any], OmegaConf.to_container(node, resolve=resolve))


def call(node: dict[str, Any], *arguments: Any) -> Any:
    """Call a config's `_target_`. Unlike Hydra's `instantiate`, this does not wrap its errors."""
    function = pkgutil.resolve_name(node["_target_"])
    options = {key: value for key, value in node.items() if key != "_target_"}
    try:
        inspect.signature(function).bind(*arguments, **options)
    except TypeError as error:
        raise UsageError(f"{node['_target_']} does not fit its settings: {error}") from error
    return function(*arguments, **options)


class Specs:
    """Resolves entries. The command line's own `dataset` and `algo` keep their overrides."""

    def __init__(self, config: DictConfig, choices: dict[str, str]) -> None:
        self._block_sizes = plain(config.block_sizes)
        self._nodes = {
            (group, choices[group]): plain(config[group], resolve=group == "dataset")
            for group in ("dataset", "algo")
        }

    def dataset(self, entry: str) -> Spec:
        return self._spec(entry, self._node("dataset", entry))

    def algo(self, entry: str, dataset: Spec) -> Spec:
        """Resolve an algorithm, whose settings may depend on the data set."""
        context = {
            "algo": self._node("algo", entry),
            "dataset": {**dataset.settings, "about": dataset.about},
            "block_sizes": self._block_sizes,
        }
        return self._spec(entry, plain(OmegaConf.create(context).algo))

    def _node(self, group: str, entry: str) -> dict[str, Any]:
        name, *changes = entry.split()
        if (group, name) not in self._nodes:
            self._nodes[group, name] = plain(composed([f"{group}={name}"])[group], resolve=False)
        node = self._nodes[group, name]
        for change in changes:
            if "=" not in change or change.split("=")[0].split(".")[0] not in node:
                known = ", ".join(key for key in node if key not in {"about", "_target_"})
                raise UsageError(f"{change!r} is not a setting of {name}, which has: {known}.")
        if changes:
            node = plain(OmegaConf.merge(node, OmegaConf.from_dotlist(changes)), resolve=False)
        return node | {"about": {"name": name, "label": name} | node.get("about", {})}

    @staticmethod
    def _spec(entry: str, node: dict[str, Any]) -> Spec:
        about, changes = node.pop("about"), entry.split()[1:]
        label = f"{about['label']} ({', '.join(changes)})" if changes else str(about["label"])
        return Spec(entry, label, node, about)
