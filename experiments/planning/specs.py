"""Resolve entries such as `gpd_kmeans++ alpha=0.1`, and name them. No other module makes a name.

A name is that of the config, followed by each setting that differs from the config as shipped,
under the protocol in use. The paper's figures go by plain names, so nothing altered gets a verdict.
"""

import copy
import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.errors import UsageError
from experiments.planning import configs, protocols
from experiments.planning.configs import is_shipped, plain, warn_if_hidden
from experiments.planning.targets import Settings, parameters

ABOUT_A_METRIC = ("label", "better", "inputs", "internal")
_WORD = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|\S)+""")


@dataclass(frozen=True)
class Spec:
    """A data set, an algorithm or a metric: its name in results, its label, and its config."""

    name: str
    label: str
    settings: Settings
    about: dict[str, Any]
    untuned: Settings | None = None  # Without the block size that a search chose by the labels.

    @property
    def latex_label(self) -> list[str] | None:
        """The label in the config's own LaTeX, if it has one, and the changed settings as text."""
        if "latex" not in self.about:
            return None
        plain_label = str(self.about.get("label", self.about["name"]))
        return [str(self.about["latex"]), self.label.removeprefix(plain_label).strip()]

    @property
    def starts(self) -> str | None:
        """What decides an algorithm's starts, if it draws them as the EVT methods do."""
        if not self.about.get("shared_starts"):
            return None
        return f"init={self.settings.get('init')} n_init={self.settings.get('n_init', 1)}"


class Specs:
    """Resolves the entries of a command, whose own `dataset` and `algo` are in `choices`."""

    def __init__(
        self, config: DictConfig, choices: dict[str, str], overrides: Sequence[str] = ()
    ) -> None:
        self._config, self._chosen = plain(config, resolve=False), choices
        self.protocol: Settings = self._config.get("protocol") or protocols.FAIR
        self._overrides = overrides
        self._metric_picks = [item for item in overrides if re.match(r"\+?metric=", item)]
        self._files: dict[tuple[str, ...], dict[str, Any]] = {}
        self._node = functools.cache(self._unresolved)
        self.altered: set[str] = set()  # Settings in use that neither we nor an entry gave.

    def under(self, protocol: str) -> "Specs":
        """Return what resolves the same command's entries under another protocol."""
        node = self._composed(f"protocol={protocol}")["protocol"]
        config = OmegaConf.create(self._config | {"protocol": node})
        other = Specs(config, self._chosen, self._overrides)
        other.altered = self.altered
        return other

    def overrides(self) -> dict[str, str]:
        """Return what the command, or this job of a multirun, has set."""
        pairs = (item.lstrip("+").partition("=") for item in self._overrides)
        return {key: value for key, _, value in pairs}

    def dataset(self, entry: str) -> Spec:
        return self._spec("dataset", entry, {}, "")

    def algo(self, entry: str, dataset: str = "synthetic") -> Spec:
        """Resolve an algorithm, whose settings may depend on the data set."""
        on, data = self._node("dataset", dataset, "")
        context = {"dataset": data}
        spec, node = self._spec("algo", entry, context, on), self._node("algo", entry, on)[1]
        with suppress(OmegaConfBaseException):
            untuned = _resolved(node, "algo", self._config | context | {"block_sizes": {}})
            del untuned["about"]
            spec = spec if untuned == spec.settings else replace(spec, untuned=untuned)
        return spec

    def metrics(self, wanted: Sequence[str] | None = None) -> list[Spec]:
        """Return the metrics that the command chose or, failing that, those that are `wanted`."""
        given = self._config.get("metric") or {}
        names = wanted if wanted and not self._metric_picks else list(given)
        if wanted and (unused := [name for name in names if name not in wanted]):
            raise UsageError(
                f"this experiment reports {', '.join(wanted)}, and not {unused[0]}. "
                "To change that, set its own metrics, which `--cfg job` shows."
            )
        return [self._metric(name, given.get(name)) for name in names]

    def _metric(self, name: str, node: Any) -> Spec:
        shipped = is_shipped("metric", name)
        warn_if_hidden("metric", name)
        picks = [f"metric={name}"] if shipped or not node else self._metric_picks
        file = self._composed(*picks, shipped=shipped)["metric"].get(name, node)
        if not isinstance(node or file, dict):
            raise UsageError(f"a metric's settings go under its name, but {name} has none.")
        node, file = (_resolved(x, "metric", self._config) for x in (node or file, file))
        for one in (node, file):
            one["about"] = {key: one.pop(key) for key in ABOUT_A_METRIC if key in one}
        return _named(name, node, file)

    def _spec(self, group: str, entry: str, context: dict[str, Any], on: str) -> Spec:
        name, node = self._node(group, entry, on)
        shipped = is_shipped(group, name)
        file, reference = self._composed(f"{group}={name}", shipped=shipped), {}
        if group == "algo":
            file = file | {
                group: protocols.applied(self._shipped_protocol(), name, on, file[group])
            }
        for key, raw in file[group].items():
            # A constant in the place of a value that depends on the data is shown on every set.
            if not (isinstance(raw, str) and "${" in raw and raw != node.get(key)):
                with suppress(OmegaConfBaseException):
                    reference[key] = _resolved(file[group], group, file | context, key)
        return _named(name, _resolved(node, group, self._config | context), reference)

    def _shipped_protocol(self) -> Settings:
        name = self.protocol["name"]
        if not is_shipped("protocol", name):
            return self.protocol
        return self._composed(f"protocol={name}", shipped=True)["protocol"]

    def _unresolved(self, group: str, entry: str, on: str) -> tuple[str, dict[str, Any]]:
        """`on` is the data set that an algorithm runs on."""
        name, *changes = _WORD.findall(str(entry)) or [""]
        if wrong := [change for change in changes if "=" not in change]:
            raise UsageError(f"{wrong[0]!r} in {entry!r} is not of the form setting=value.")
        pick, shipped = f"{group}={name}", is_shipped(group, name)
        node = (self._config if self._chosen.get(group) == name else self._composed(pick))[group]
        own = _changes(node, self._composed(pick, shipped=shipped)[group])
        self.altered |= {f"{group}.{key}" for key in own}
        warn_if_hidden(group, name)
        if group == "algo":
            node = self._under_protocol(name, on, node, {key.split(".")[0] for key in own})
        if changes:
            node = plain(OmegaConf.merge(node, OmegaConf.from_dotlist(changes)), resolve=False)
        if not isinstance(node.get("about", {}), dict):
            raise UsageError(f"the `about` of {name} must hold keys, such as `label`.")
        return name, node | {"about": node.get("about", {}) | {"name": name}}

    def _under_protocol(self, name: str, on: str, node: Settings, changed: set[str]) -> Settings:
        """What the user set outranks the protocol, even where it is the config's own value."""
        if self._chosen.get("algo") == name:
            typed = " ".join(x for x in self._overrides if re.match(r"[+~]*algo(\.|=\{)", x))
            changed = changed | {*re.findall(r"[.{,] ?(\w+)", typed)}
        whole = protocols.applied(self.protocol, name, on, node)
        kept = {key: value for key, value in whole.items() if key in node or key not in changed}
        return kept | {key: node[key] for key in node if key in changed}

    def _composed(self, *picks: str, shipped: bool = False) -> dict[str, Any]:
        are_ours = all(is_shipped(*pick.partition("=")[::2]) for pick in picks)
        if shipped or (are_ours and configs.runs_on_ours()):
            return _as_shipped(picks)
        if picks not in self._files:
            self._files[picks] = plain(configs.composed(picks), resolve=False)
        return self._files[picks]


@functools.cache
def _as_shipped(picks: tuple[str, ...]) -> dict[str, Any]:
    return plain(configs.composed(picks, shipped=True), resolve=False)


def _resolved(node: Any, group: str, context: dict[str, Any], key: str | None = None) -> Any:
    """Return a node, or one of its values, with every `${...}` filled in."""
    if "${" not in str(part := node if key is None else node[key]):
        return copy.deepcopy(part)
    whole = OmegaConf.create(context | {group: node})
    value = whole[group] if key is None else whole[group][key]
    return plain(value) if OmegaConf.is_config(value) else value


def _changes(node: dict[str, Any], reference: dict[str, Any]) -> dict[str, str]:
    """Return the settings that differ. One that is left out has its target's default.

    `device` says only where a thing is computed.
    """
    if (left_out := reference.keys() - node.keys()) and "_target_" in node:
        defaults = {key: x.default for key, x in parameters(node).items() if key in left_out}
        node = node | {key: value for key, value in defaults.items() if value == reference[key]}
    return {k: text for k, text in configs.differences(node, reference).items() if k != "device"}


def _named(name: str, node: dict[str, Any], reference: dict[str, Any]) -> Spec:
    changes = [text for k, text in _changes(node, reference).items() if k.split(".")[0] != "about"]
    about = node.pop("about")
    label = str(about.get("label", name))
    shown = ", ".join(text for text in changes if text.partition("=")[2].strip('"') != label)
    return Spec(" ".join([name, *changes]), f"{label} ({shown})" if shown else label, node, about)
