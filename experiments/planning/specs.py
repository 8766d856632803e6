"""Resolve entries such as `gpd_kmeans++ alpha=0.1`, and name them. No other module makes a name.

A name is that of the config, followed by each setting that differs from the config as shipped,
under the protocol in use. A paper's scores go by these names, so an altered run gets no verdict.
"""

import copy
import functools
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.errors import UsageError
from experiments.planning import configs, protocols, secrets
from experiments.planning.configs import is_shipped, plain, warn_if_hidden
from experiments.planning.data import STANDARDISE, K, with_k
from experiments.planning.targets import Settings, parameters

ABOUT_A_METRIC = ("label", "better", "inputs", "format", "largest")
# A word of an entry. It may hold spaces within quotes or braces.
_WORD = re.compile(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|\{[^{}]*\}|\S)+""")


@dataclass(frozen=True)
class Spec:
    """A data set, an algorithm or a metric: its name in results, its label, and its config."""

    name: str
    label: str
    settings: Settings
    shown: Settings  # The settings as they may be written down, with no secret resolved.
    about: dict[str, Any]
    entry: str = field(compare=False)  # As it was given.
    marks: dict[str, Any] = field(default_factory=dict)  # Further columns of its rows.

    @property
    def latex_label(self) -> list[str] | None:
        """The label in the config's own LaTeX, if it has one, and the changed settings as text."""
        if "latex" not in self.about:
            return None
        plain_label = str(self.about.get("label", self.about["name"]))
        return [str(self.about["latex"]), self.label.removeprefix(plain_label).strip()]

    @property
    def starts(self) -> str | None:
        """What decides an algorithm's starts, if it draws them as our estimators do."""
        if not self.about.get("shared_starts"):
            return None
        return f"init={self.settings.get('init')} n_init={self.settings.get('n_init', 1)}"

    def when_timed(self) -> "Spec":
        """Return this with its config's settings for timing. Any that the user changed stay."""
        given = self.about.get("when_timed", {})
        changes = {key: value for key, value in given.items() if f" {key}=" not in self.name}
        return replace(self, settings=self.settings | changes, shown=self.shown | changes)


class Specs:
    """Resolves the entries of a command, whose own `dataset` and `algo` are in `choices`."""

    def __init__(
        self, config: DictConfig, choices: dict[str, str], overrides: Sequence[str] = ()
    ) -> None:
        self._config = plain(config, resolve=False)
        self._chosen = choices
        self.protocol: Settings = self._config["protocol"]
        protocols.check(self.protocol)
        self._overrides = overrides
        self._metric_picks = [item for item in overrides if re.match(r"\+?metric=", item)]
        self._files: dict[tuple[str, ...], dict[str, Any]] = {}
        self._node = functools.cache(self._unresolved)
        self.altered: set[str] = set()  # Settings in use that neither we nor an entry gave.

    def under(self, protocol: str) -> "Specs":
        """Return what resolves the same command's entries under another protocol."""
        node = self._composed(f"protocol={protocol}")["protocol"]
        if node.get("name") != protocol:  # Its runs are found again by that name.
            raise UsageError(f"protocol/{protocol}.yaml must say `name: {protocol}`.")
        config = OmegaConf.create(self._config | {"protocol": node})
        other = Specs(config, self._chosen, self._overrides)
        other.altered = self.altered
        return other

    def overrides(self) -> dict[str, str]:
        """Return what the command, or this job of a multirun, has set."""
        pairs = (item.lstrip("+").partition("=") for item in self._overrides)
        return {key: value for key, _, value in pairs if key not in configs.DESTINATIONS}

    @property
    def paper_choice(self) -> str:
        return self._chosen.get("paper") or ""

    @property
    def chooses_a_paper(self) -> bool:
        """Whether the command or its experiment asks for a paper, or for none."""
        is_typed = "paper" in map(configs.key_of, self._overrides)
        return is_typed or self._config.get("paper") != _as_shipped(())["paper"]

    def dataset(self, entry: str) -> Spec:
        return self._spec("dataset", entry, {}, "")

    def algo(self, entry: str, dataset: str = "synthetic") -> Spec:
        """Resolve an algorithm, whose settings may depend on the data set."""
        dataset_name, dataset_node = self._node("dataset", dataset, "")
        context = {"dataset": dataset_node}
        spec = self._spec("algo", entry, context, dataset_name)
        _, node = self._node("algo", entry, dataset_name)
        with suppress(OmegaConfBaseException):
            unsearched = _resolved(node, "algo", self._config | context | {"block_sizes": {}})
            del unsearched["about"]
            if unsearched != spec.settings:  # The search for its block size saw the labels.
                spec = replace(spec, marks={"tuned": 1})
        return spec

    def fixed_keys(self, entry: str) -> set[str]:
        """Return the settings that an algorithm's entry or the command gives, default or not."""
        name, changes = _parsed(entry)
        _, altered = _parsed(self.algo(entry).name)
        keys = {change.lstrip("~").partition("=")[0] for change in [*changes, *altered]}
        if self._chosen.get("algo") == name:
            keys |= {key.removeprefix("algo.") for key in self.overrides() if "algo." in key}
        return keys

    def metrics(self, wanted: Sequence[str] | None = None) -> list[Spec]:
        """Return the metrics that the command chose or, failing that, those that are `wanted`."""
        given = self._config.get("metric") or {}
        names = wanted if wanted and not self._metric_picks else list(given)
        unused = [name for name in names if name not in (wanted or [])]
        if wanted and unused:
            raise UsageError(
                f"this experiment reports {', '.join(wanted)}, and not {unused[0]}. "
                "To change that, set its own metrics, which `--cfg job` shows."
            )
        return [self._metric(name, given.get(name)) for name in names]

    def metric(self, entry: str) -> Spec:
        """Resolve one metric by its name in results, which may carry settings."""
        name, changes = _parsed(entry)
        return self._metric(name, (self._config.get("metric") or {}).get(name), changes)

    def _metric(self, name: str, node: Any, changes: Sequence[str] = ()) -> Spec:
        warn_if_hidden("metric", name)
        if is_shipped("metric", name):
            in_file = shipped_metrics()[name]
        else:
            picks = self._metric_picks if node else [f"metric={name}"]
            in_file = self._composed(*picks)["metric"].get(name, node)
        node = node or in_file
        if not isinstance(node, dict):
            raise UsageError(f"a metric's settings go under its name, but {name} has none.")
        node = _changed(node, changes)
        settings = _resolved(node, "metric", self._config)
        shown = _shown(node, "metric", self._config)
        reference = _shown(in_file, "metric", self._config)
        for form in (settings, shown, reference):  # These keys are not its target's.
            form["about"] = {key: form.pop(key) for key in ABOUT_A_METRIC if key in form}
        return _named(name, name, settings, shown, reference)

    def _spec(self, group: str, entry: str, context: dict[str, Any], dataset: str) -> Spec:
        """Resolve an entry, and name it by how it differs from its config's file."""
        name, node = self._node(group, entry, dataset)
        config = self._composed(f"{group}={name}")
        in_file = config[group]
        if group == "algo":
            in_file = protocols.applied(self._shipped_protocol(), name, dataset, in_file)
        # A constant in the place of a value that depends on the data is shown on every set.
        reference = {
            key: value
            for key, value in _shown(in_file, group, config | context).items()
            if not _is_interpolated(in_file[key]) or in_file[key] == node.get(key)
        }
        whole = self._config | context
        settings, shown = _resolved(node, group, whole), _shown(node, group, whole)
        return _named(name, entry, settings, shown, reference)

    def _shipped_protocol(self) -> Settings:
        name = self.protocol["name"]
        if not is_shipped("protocol", name):
            return self.protocol
        return self._composed(f"protocol={name}")["protocol"]

    def _unresolved(self, group: str, entry: str, dataset: str) -> tuple[str, dict[str, Any]]:
        """Return an entry's name and node. `dataset` is the one that an algorithm runs on."""
        name, changes = _parsed(entry)
        pick = f"{group}={name}"
        config = self._config if self._chosen.get(group) == name else self._composed(pick)
        node = config[group]
        in_file = self._composed(pick)[group]
        altered = _changes(node, in_file)
        self.altered |= {f"{group}.{key}" for key in altered}
        warn_if_hidden(group, name)
        if group == "algo":
            node = self._under_protocol(name, dataset, node, {key.split(".")[0] for key in altered})
        else:
            node = self._as_the_command_prepares(node)
        node = _changed(node, changes)
        if not isinstance(node.get("about", {}), dict):
            raise UsageError(f"the `about` of {name} must hold keys, such as `label`.")
        return name, node | {"about": node.get("about", {}) | {"name": name}}

    def _as_the_command_prepares(self, dataset: Settings) -> Settings:
        if self._config.get(STANDARDISE) is not None:
            dataset = dataset | {STANDARDISE: self._config[STANDARDISE]}
        if self._config.get(K) is not None and "_target_" in dataset:
            dataset = with_k(dataset, self._config[K])
        return dataset

    def _under_protocol(
        self, name: str, dataset: str, node: Settings, users_keys: set[str]
    ) -> Settings:
        """What the user set outranks the protocol, even where it is the config's own value."""
        if self._chosen.get("algo") == name:
            users_keys = users_keys | self._typed_algo_keys()
        removed = users_keys - node.keys()
        applied = protocols.applied(self.protocol, name, dataset, node)
        kept = {key: value for key, value in applied.items() if key not in removed}
        return kept | {key: value for key, value in node.items() if key in users_keys}

    def _typed_algo_keys(self) -> set[str]:
        """Return the keys in overrides such as `algo.ties=first` and `++algo={ties:first}`."""
        typed = [item for item in self._overrides if re.match(r"[+~]*algo(\.|=\{)", item)]
        return set(re.findall(r"[.{,] ?(\w+)", " ".join(typed)))

    def _composed(self, *picks: str) -> dict[str, Any]:
        choices = [pick.partition("=") for pick in picks]
        if all(is_shipped(group, name) for group, _, name in choices):
            return _as_shipped(picks)
        if picks not in self._files:
            self._files[picks] = plain(configs.composed(picks), resolve=False)
        return self._files[picks]


def _parsed(entry: str) -> tuple[str, list[str]]:
    """Return the config that an entry names, and its changes: `key=value`, or `~key` to remove."""
    name, *changes = _WORD.findall(str(entry)) or [""]
    for change in changes:
        if "=" not in change and not change.startswith("~"):
            raise UsageError(f"{change!r} in {entry!r} is not of the form setting=value.")
    return name, changes


def _changed(node: Settings, changes: Sequence[str]) -> Settings:
    if not changes:
        return node
    settings = [_as_typed(change) for change in changes if not change.startswith("~")]
    merged = OmegaConf.merge(node, OmegaConf.from_dotlist(settings))
    for removal in (change for change in changes if change.startswith("~")):
        parent, _, key = removal[1:].rpartition(".")
        OmegaConf.select(merged, parent, default={}).pop(key, None)
    return plain(merged, resolve=False)


def _as_typed(change: str) -> str:
    """Quote a path, which YAML would take for a number if it were `1.10`."""
    is_a_bare_path = re.fullmatch(r"""path=[^"']+""", change) and change != "path=null"
    return f"path='{change.removeprefix('path=')}'" if is_a_bare_path else change


@functools.cache
def _as_shipped(picks: tuple[str, ...]) -> dict[str, Any]:
    return plain(configs.composed(picks), resolve=False)


@functools.cache
def shipped_metrics() -> dict[str, Any]:
    """Compose them all at once, since each composition takes time."""
    names = sorted(path.stem for path in configs.CONF.glob("metric/*.yaml"))
    return _as_shipped((f"metric=[{','.join(names)}]",))["metric"]


def _resolved(node: Any, group: str, context: dict[str, Any], key: str | None = None) -> Any:
    """Return a node, or one of its values, with every `${...}` filled in."""
    part = node if key is None else node[key]
    if "${" not in str(part):
        return copy.deepcopy(part)
    whole = OmegaConf.create(context | {group: node})
    value = whole[group] if key is None else whole[group][key]
    return plain(value) if OmegaConf.is_config(value) else value


def _shown(node: Settings, group: str, context: dict[str, Any]) -> Settings:
    """Resolve a node, but for its secrets."""
    shown = copy.deepcopy(node)
    for key, value in node.items():
        if "${" in str(value):
            resolve = functools.partial(_resolved, node, group, context, key)
            shown[key] = secrets.shown(resolve, otherwise=shown[key])
    return shown


def _is_interpolated(value: Any) -> bool:
    return isinstance(value, str) and "${" in value


def _changes(node: dict[str, Any], reference: dict[str, Any]) -> dict[str, str]:
    """Return the settings that differ. One that is left out has its target's default.

    `device` says only where a thing is computed.
    """
    left_out = reference.keys() - node.keys()
    if left_out and "_target_" in node:
        node = dict(node)
        for key, parameter in parameters(node).items():
            if key in left_out and parameter.default == reference[key]:
                node[key] = parameter.default
    changes = configs.differences(node, reference)
    changes.pop("device", None)
    return changes


def _named(name: str, entry: str, settings: Settings, shown: Settings, reference: Settings) -> Spec:
    changes = [
        override
        for key, override in _changes(shown, reference).items()
        if key.split(".")[0] != "about"
    ]
    del settings["about"]
    about = shown.pop("about")
    label = str(about.get("label", name))
    # A setting whose value is the label, such as the path of a file, is not given twice.
    others = [change for change in changes if change.partition("=")[2].strip('"') != label]
    if others:
        label += f" ({', '.join(others)})"
    return Spec(" ".join([name, *changes]), label, settings, shown, about, entry)
