"""Read the command line: what it asks for, and whether that is an experiment as it is shipped."""

import os
import re
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig

from experiments.errors import UsageError
from experiments.planning.configs import (
    composed,
    differences,
    is_shipped,
    listed,
    plain,
    warn_if_hidden,
)
from experiments.planning.targets import takes

_HARMLESS = {"executor", "output", "publish", "store", "force", "device"}
_NARROWING = {"dataset", "algo", "datasets", "algos"}  # These show in the experiment's own lists.


def as_typed(argument: str, multirun: bool) -> str:
    """Quote a value that Hydra's grammar would refuse, or would not take for a file's name."""

    def quoted(*texts: str) -> str:
        escaped = (QuotedString(text.replace("${", r"\${"), Quote.single) for text in texts)
        return ",".join(text.with_quotes() for text in escaped)

    key, _, value = argument.partition("=")
    if key == "dataset.path" and os.path.lexists(value):
        return f"{key}={quoted(value)}"
    try:
        if value and not key.startswith("-"):
            OverridesParser.create().parse_override(argument)
    except HydraException:
        if re.fullmatch(r"\[.*\]", value):
            items = (item.strip(" '") for item in value[1:-1].split(","))
            return f"{key}=[{quoted(*items)}]"
        return f"{key}={quoted(*value.split(',')) if multirun else quoted(value)}"
    return argument


def experiment_asked(config: DictConfig, choices: dict[str, str], overrides: list[str]) -> Any:
    """Return the experiment's settings, as the overrides narrow them. None may go unused."""
    keys = [item.split("=")[0].lstrip("+~") for item in overrides]
    experiment, raw = plain(config.experiment), plain(config, resolve=False)
    if "name" not in experiment:
        raise UsageError(f"the experiment {choices['experiment']} has no name.")
    for group, plural in (("dataset", "datasets"), ("algo", "algos")):
        unused = [key for key in keys if key.split(".")[0] == group]
        if (own := raw.get(plural)) is not None:
            unused += [plural] * (plural not in experiment)
            experiment[plural] = own
        elif plural in experiment and (group in keys or experiment[plural] is None):
            experiment[plural], unused = [choices[group]], []
        if isinstance(experiment.get(plural), str):
            experiment[plural] = [experiment[plural]]
        if unused:
            ways = {plural: f"{plural}=['NAME a=1',...]", group: f"experiment.{group}='NAME a=1'"}
            hint = "".join(f" Try {way}." for key, way in ways.items() if key in config.experiment)
            raise UsageError(f"{unused[0]} would have no effect on {experiment['name']}.{hint}")
    if raw.get("against") is not None:
        if not takes(experiment, "against"):
            raise UsageError(f"against would have no effect on {experiment['name']}.")
        experiment["against"] = listed(config.against)
    if raw.get("replay") is not None:
        _refuse_new_runs(keys)
    if "seeds" in keys and "seeds" in experiment:
        raise UsageError(f"{experiment['name']} has seeds of its own. Set experiment.seeds.")
    for key in {key.split(".")[0] for key in keys} - plain(composed(), resolve=False).keys():
        if not re.search(rf"[{{:]{re.escape(key)}\b", str(raw)):
            raise UsageError(f"nothing uses {key}. Did you mean algo.{key} or dataset.{key}?")
    warn_if_hidden("experiment", choices["experiment"])
    return experiment


def _refuse_new_runs(keys: list[str]) -> None:
    for key in keys:
        if key.split(".")[0] in _NARROWING | {"seeds", "metric", "networks", "force"}:
            raise UsageError(f"{key} would have no effect, since replay makes no new run.")


def alterations(config: DictConfig, experiment: Any, choices: dict[str, str]) -> list[str]:
    """Return the settings in which this differs from the experiment whose name it bears."""
    shipped = is_shipped("experiment", experiment["name"])
    name = experiment["name"] if shipped else choices["experiment"]
    new = plain(config) | {"experiment": experiment}
    old = plain(composed([f"experiment={name}"], shipped))
    return [key for key in differences(new, old) if key.split(".")[0] not in _HARMLESS | _NARROWING]
