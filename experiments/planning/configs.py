"""Compose Hydra's configs, and tell how two of them differ."""

import json
import math
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import util
from itertools import product
from pathlib import Path
from typing import Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from omegaconf import DictConfig, ListConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError, safe_dump

from evtkmeans._internal_api import DECLARED
from experiments.errors import UsageError

CONF = Path(__file__).resolve().parents[2] / "conf"
# These are not recorded. They say nothing of the results, and may be paths of the user's machine.
DESTINATIONS = ("output", "publish")

# For conf/dataset/file.yaml, so that the options are declared in the library alone.
ConfigStore.instance().store(
    "options_for_reading", {name: option.default for name, option in DECLARED.items()}
)


def composed(overrides: Sequence[str] = ()) -> DictConfig:
    """Compose from our folder of configs, and from any that the running command names."""
    if GlobalHydra.instance().is_initialized():
        return compose("config", list(overrides))
    with initialize_config_dir(str(CONF), version_base="1.3"):
        return compose("config", list(overrides))


def composed_with_choices(overrides: Sequence[str]) -> tuple[DictConfig, dict[str, str]]:
    """Compose within a running command, and also return the config that each group has chosen."""
    config = compose("config", list(overrides), return_hydra_config=True)
    choices = dict(config.hydra.runtime.choices)
    with open_dict(config):
        del config["hydra"]
    return config, choices


@contextmanager
def with_own_configs(folder: str | None) -> Iterator[None]:
    """Compose from a user's folder too, as the command does with `--config-dir`."""
    if folder is not None and not Path(folder).is_dir():
        raise UsageError(f"{folder} is no folder of configs.")
    with initialize_config_dir(str(CONF), version_base="1.3"):
        if folder is not None:
            loader = GlobalHydra.instance().config_loader()
            address, after_ours = f"file://{Path(folder).resolve()}", SearchPathQuery("main")
            loader.get_search_path().append("command-line", address, after_ours)
            loader.repository.initialize_sources(loader.get_search_path())  # type: ignore[attr-defined]
            expose_own_modules()
        yield


def own_folders() -> list[Path]:
    """Return the folders that the running command names with `--config-dir`."""
    running = GlobalHydra.instance().hydra
    sources = running.config_loader.get_sources() if running else []
    return [Path(source.path) for source in sources if source.provider == "command-line"]


def config_folders() -> list[Path]:
    """Return our folder of configs and then the user's, in the order in which Hydra searches."""
    return [CONF, *own_folders()]


def expose_own_modules() -> None:
    """Make the modules in each `--config-dir` importable, here and in the processes of a sweep."""
    for folder in map(str, own_folders()):
        if folder not in sys.path:
            sys.path.append(folder)
            os.environ["PYTHONPATH"] = os.pathsep.join([*_python_path(), folder])


def _python_path() -> list[str]:
    return [folder for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep) if folder]


def is_shipped(group: str, name: str) -> bool:
    return (CONF / group / f"{name}.yaml").exists()


def warn_if_hidden(group: str, name: str) -> None:
    """Hydra prefers our config to the user's of that name, and says nothing."""
    ours = CONF / group / f"{name}.yaml"
    for folder in own_folders():
        own = folder / group / ours.name
        if own.exists() and ours.exists() and own.read_bytes() != ours.read_bytes():
            print(f"{own} is hidden by our config of that name. Rename it.", file=sys.stderr)


def refuse_if_hidden(name: str) -> None:
    """Python prefers our module, or an installed one, to the user's of that name."""
    for folder, module in product(own_folders(), (name, name.rpartition(".")[0])):
        path = folder.joinpath(*module.split("."))
        own = [file for file in (path / "__init__.py", Path(f"{path}.py")) if file.is_file()]
        if module and own:
            top = module.partition(".")[0]
            found = util.find_spec(top)
            places = [found.origin, *(found.submodule_search_locations or [])] if found else []
            if not any(place and _lies_in(own[0], place) for place in places):
                raise UsageError(f"{own[0]} is hidden by another module named {top}. Rename yours.")


def _lies_in(file: Path, place: str) -> bool:
    return file.resolve().is_relative_to(Path(place).resolve())


def key_of(override: str) -> str:
    return override.split("=")[0].lstrip("+~")


def plain(node: Any, resolve: bool = True) -> dict[str, Any]:
    """Return a config node as built-in containers."""
    return cast(dict[str, Any], OmegaConf.to_container(node, resolve=resolve))


def as_list(value: Any) -> list[Any]:
    """Return a setting that may be null, one item or a list, as a list."""
    if value is None:
        return []
    return list(value) if isinstance(value, list | ListConfig) else [value]


def differences(new: dict[str, Any], old: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Return each key at which `new` differs from `old`, and the override that says so."""
    found = {}
    for key in [*old, *sorted(new.keys() - old.keys())]:
        if key not in new:
            found[prefix + key] = f"~{prefix}{key}"
        elif _holds_settings(new[key]) and _holds_settings(old.get(key)):
            found |= differences(new[key], old[key], f"{prefix}{key}.")
        elif key not in old or new[key] != old[key]:
            found[prefix + key] = f"{prefix}{key}={_as_override(new[key])}"
    return found


def _holds_settings(value: Any) -> bool:
    """Tell settings from a table such as `{2: 1}`, whose keys a dotted name would turn to text."""
    return isinstance(value, dict) and all(isinstance(key, str) for key in value)


def _as_override(value: Any) -> str:
    """Return a word as it is, and any other value as JSON. Either can be read back."""
    if isinstance(value, str) and re.fullmatch(r"""[^\s"']+""", value):
        with suppress(YAMLError, OmegaConfBaseException):
            if plain(OmegaConf.from_dotlist([f"key={value}"]), resolve=False)["key"] == value:
                return value
    if isinstance(value, dict) and not _holds_settings(value):
        return safe_dump(value, default_flow_style=True, width=math.inf).strip()
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
