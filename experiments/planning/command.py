"""Read the command line: what it asks for, and whether that is an experiment as it is shipped."""

import math
import os
import re
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, Override, Quote, QuotedString, RangeSweep
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from experiments.errors import UsageError
from experiments.planning import secrets
from experiments.planning.configs import (
    DESTINATIONS,
    as_list,
    composed,
    differences,
    is_shipped,
    key_of,
    plain,
    warn_if_hidden,
)
from experiments.planning.targets import parameters, takes

DIGITS_OF_A_STEP = 9
_REFUSED = {
    "hydra.run.dir": "output=FOLDER",
    "hydra.sweep.dir": "output=FOLDER",
    "--config-path": "--config-dir FOLDER, with only your own configs in it",
    "-cp": "--config-dir FOLDER, with only your own configs in it",
}
_MULTIRUN = {"-m", "--multirun", "hydra.mode=MULTIRUN"}
OF_A_CHECK = ("check", "quick", "partial")
_WRITTEN_TO = {*DESTINATIONS, "store"}
_HARMLESS = {*_WRITTEN_TO, *OF_A_CHECK, "executor", "force", "debug", "device", "text_width"}
# These decide no run, so a check does without them. Our own results must not have them changed.
_BESIDE_THE_RUNS = {"paper", "reuse"}
_READ_FROM = {"check", "replay", "reuse", "dataset.path", "experiment.source", "paper.scores"}
_PATHS = _WRITTEN_TO | _READ_FROM
_SECRET_OF_AN_ENTRY = re.compile(r"\s\S+=\S*\$\{oc\.env:")
_NARROWING = {"dataset", "algo", "datasets", "algos"}  # These show in the experiment's own lists.
_OF_THE_DATA = {"networks", "k", "standardise"}
_OF_NEW_RUNS = {*_OF_THE_DATA, "seeds", "metric", "force", "reuse", "also", "tune", "tune_seeds"}


def for_hydra(arguments: list[str]) -> list[str]:
    """Return a command's arguments in the form in which Hydra does what they ask."""
    for key in map(key_of, arguments):
        if key in _REFUSED:
            raise UsageError(f"{key} is not supported. Use {_REFUSED[key]}.")
    multirun = is_multirun(arguments)
    others = [_as_typed(one, multirun) for one in arguments if one not in _MULTIRUN]
    others = ["~paper" if one == "paper=null" else one for one in others]  # Hydra refuses that.
    if not multirun:
        return others
    sweeps = {argument: _sweep_in(argument) for argument in others}
    swept = {sweep.key_or_group for sweep in sweeps.values() if sweep}
    if "paper" in swept:
        raise UsageError("one table has one paper. For another, use replay=FOLDER paper=NAME.")
    rewritten = ["-m"]  # Hydra takes that flag only before the overrides.
    for argument in others:
        sweep = sweeps[argument]
        if sweep and sweep.is_range_sweep():
            argument = f"{argument.partition('=')[0]}={','.join(_values_in_range(sweep))}"
        group, dot, _ = argument.partition("=")[0].partition(".")
        # Hydra first tries a setting on its group's default config, which may not have it.
        rewritten.append(f"++{argument}" if dot and group in swept else argument)
    return rewritten


def is_multirun(arguments: list[str]) -> bool:
    return not _MULTIRUN.isdisjoint(arguments)


def number_of_jobs(arguments: list[str]) -> int:
    """Return how many jobs a multirun has at least. Only lists and ranges are counted."""
    sweeps = [sweep for sweep in map(_sweep_in, for_hydra(arguments)) if sweep]
    choices = [sweep.value() for sweep in sweeps]
    return math.prod(len(choice.list) for choice in choices if isinstance(choice, ChoiceSweep))


def deciding_overrides(arguments: list[str], of_the_job: dict[str, str]) -> list[str] | None:
    """Return the overrides of a recorded command that decide its runs.

    One that a multirun swept has the job's value. If the job gives none, they are not known.
    """
    deciding = [
        argument for argument in arguments if argument in _MULTIRUN or _decides_runs(argument)
    ]
    overrides = []
    for override in filter(_is_an_override, for_hydra(deciding)):
        if not _sweep_in(override):
            overrides.append(override)
        elif key_of(override) in of_the_job:
            overrides.append(f"{override.partition('=')[0]}={of_the_job[key_of(override)]}")
        else:
            return None
    return overrides


def _decides_runs(argument: str) -> bool:
    group = re.split("[./]", key_of(argument))[0]
    return group not in {*_HARMLESS, *_BESIDE_THE_RUNS, "hydra"} and not argument.startswith("-")


def _sweep_in(argument: str) -> Override | None:
    try:
        override = OverridesParser.create().parse_override(argument)
    except HydraException:  # It is a flag, or a flag's value.
        return None
    return override if override.is_sweep_override() else None


def _values_in_range(sweep: Override) -> list[str]:
    """Return the values as the user means them. Hydra sums the steps with their binary errors."""
    span = cast(RangeSweep, sweep.value())
    decimals = DIGITS_OF_A_STEP - math.floor(math.log10(abs(span.step) or 1))
    values = [round(cast(float, value), decimals) for value in sweep.sweep_iterator()]
    return [str(value) for value in values if value != span.stop]


def _as_typed(argument: str, multirun: bool) -> str:
    """Quote a value that Hydra's grammar would refuse, or would not take for a path."""
    key, _, value = argument.partition("=")
    is_a_list = bool(re.fullmatch(r"\[.*\]", value))
    if key_of(key) == "reuse" and is_a_list and not os.path.lexists(value):
        return f"{key}=[{_quoted(_items_of(value))}]"
    if key_of(key) in _PATHS and _is_plain_text(value):
        is_swept = multirun and key_of(key) not in _HARMLESS and not os.path.lexists(value)
        return f"{key}={_quoted(value.split(',') if is_swept else [value])}"
    if not value or key.startswith("-") or _is_an_override(argument):
        return argument
    if is_a_list:
        return f"{key}=[{_quoted(_items_of(value))}]"
    values = value.split(",") if multirun else [value]
    return f"{key}={_quoted(values)}"


def _items_of(a_list: str) -> list[str]:
    return [item.strip(" '\"") for item in a_list[1:-1].split(",") if item.strip()]


def _is_plain_text(path: str) -> bool:
    """Tell a path from null, from text in quotes and from a reference to another setting."""
    if path == "null":
        return False
    return os.path.lexists(path) or not (path.startswith(("'", '"')) or "${" in path)


def _is_an_override(argument: str) -> bool:
    try:
        OverridesParser.create().parse_override(argument)
    except HydraException:
        return False
    return True


def _quoted(texts: list[str]) -> str:
    escaped = (QuotedString(text.replace("${", r"\${"), Quote.single) for text in texts)
    return ",".join(text.with_quotes() for text in escaped)


def experiment_asked(config: DictConfig, choices: dict[str, str], overrides: list[str]) -> Any:
    """Return the experiment's settings, as the overrides narrow them. None may go unused."""
    keys = [key_of(override) for override in overrides]
    experiment = settings_of(config)
    unresolved = plain(config, resolve=False)
    if "name" not in experiment:
        raise UsageError(f"the experiment {choices['experiment']} has no name.")
    for group in ("dataset", "algo"):
        _narrow(experiment, group, unresolved, choices, keys)
    for key in ("against", "also", "tune"):
        if unresolved.get(key) is not None:
            if not takes(experiment, key):
                raise UsageError(f"{key} would have no effect on {experiment['name']}.")
            experiment[key] = as_list(_resolved_but_for_entries(config, key))
    if "tune_seeds" in keys and not experiment.get("tune"):
        raise UsageError("tune_seeds would have no effect without tune=METRIC.")
    if unresolved.get("replay") is not None:
        _refuse_new_runs(keys)
    for key in OF_A_CHECK:
        if config.get(key):
            raise UsageError(f"{key} would have no effect without check=FOLDER.")
    if "seeds" in keys and "seeds" in experiment:
        raise UsageError(f"{experiment['name']} has seeds of its own. Set experiment.seeds.")
    _refuse_unknown_keys(overrides, unresolved)
    warn_if_hidden("experiment", choices["experiment"])
    return experiment


def settings_of(config: DictConfig) -> dict[str, Any]:
    """Return the settings of the experiment's target. Its `about` is for the harness."""
    experiment = _resolved_but_for_entries(config, "experiment")
    if "about" in experiment and "about" not in parameters(experiment):
        del experiment["about"]
    return experiment


def _resolved_but_for_entries(config: DictConfig, key: str) -> Any:
    """An entry becomes a name, so a secret among its settings is left for `Specs` to resolve."""

    def chosen(value: Any, shown: Any) -> Any:
        if isinstance(value, dict) and isinstance(shown, dict):
            return {name: chosen(part, shown.get(name)) for name, part in value.items()}
        if isinstance(value, list) and isinstance(shown, list):
            return list(map(chosen, value, shown))
        return shown if isinstance(shown, str) and _SECRET_OF_AN_ENTRY.search(shown) else value

    def value() -> Any:
        return plain(config[key]) if OmegaConf.is_config(config[key]) else config[key]

    return chosen(value(), secrets.shown(value, otherwise=plain(config, resolve=False)[key]))


def _narrow(
    experiment: dict[str, Any],
    group: str,
    config: dict[str, Any],
    choices: dict[str, str],
    keys: list[str],
) -> None:
    """Give the experiment the list of data sets, or of algorithms, that the command asks for."""
    plural = f"{group}s"
    takes_a_list = plural in experiment
    unused = [key for key in keys if key.split(".")[0] == group]
    if config.get(plural) is not None:
        experiment[plural] = config[plural]
        if not takes_a_list:
            unused.append(plural)
    elif takes_a_list and (group in keys or experiment[plural] is None):
        experiment[plural] = [choices[group]]
        unused = []
    if isinstance(experiment.get(plural), str):
        experiment[plural] = [experiment[plural]]
    if unused:
        message = f"{unused[0]} would have no effect on {experiment['name']}."
        if takes_a_list:
            message += f" Try {plural}=['NAME a=1',...]."
        if group in experiment:
            message += f" Try experiment.{group}='NAME a=1'."
        raise UsageError(message)


def _refuse_unknown_keys(overrides: list[str], unresolved: dict[str, Any]) -> None:
    """A key that the command adds at the top must be used by some `${...}`."""
    added = [key_of(override) for override in overrides if override.startswith("+")]
    if not added:  # Composing is slow.
        return
    known = plain(composed(), resolve=False).keys()
    for key in {key.split(".")[0] for key in added} - known:
        if not re.search(rf"[{{:]{re.escape(key)}\b", str(unresolved)):
            raise UsageError(f"nothing uses {key}. Did you mean algo.{key} or dataset.{key}?")


def _refuse_new_runs(keys: list[str]) -> None:
    for key in keys:
        if key.split(".")[0] in _NARROWING | _OF_NEW_RUNS:
            raise UsageError(f"{key} would have no effect, since replay makes no new run.")


def alterations(config: DictConfig, experiment: Any, choices: dict[str, str]) -> list[str]:
    """Return the settings in which this differs from the experiment whose name it bears."""
    is_ours = is_shipped("experiment", experiment["name"])
    name = experiment["name"] if is_ours else choices["experiment"]
    new = plain(config) | {"experiment": experiment}
    unaltered = composed([f"experiment={name}"])
    old = plain(unaltered) | {"experiment": settings_of(unaltered)}
    free = _HARMLESS | _NARROWING
    if not is_ours:
        free |= _BESIDE_THE_RUNS
    return [key for key in differences(new, old) if key.split(".")[0] not in free]
