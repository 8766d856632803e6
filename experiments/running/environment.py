"""The command, the hardware, the packages and the user's code on which a measurement rests."""

import functools
import json
import os
import platform
import re
import subprocess
from collections.abc import Iterable, Iterator
from importlib import machinery, metadata
from pathlib import Path
from typing import Any

import joblib
import psutil

import evtkmeans
from experiments.planning import fingerprint, modules
from experiments.planning.configs import CONF, DESTINATIONS, key_of
from experiments.planning.fingerprint import NUMERICAL_PACKAGES
from experiments.planning.specs import Spec
from experiments.planning.targets import nodes

NOT_COMMITTED = "not committed"
ARGUMENTS = "EVTKMEANS_ARGUMENTS"  # In the environment, which the jobs of a multirun inherit.
CODE = ("baselines", "conf", "datasets", "evtkmeans", "experiments")  # The folders of the clone.


@functools.cache
def describe() -> dict[str, Any]:
    """Return the hardware, and the versions of Python and of the numerical packages."""
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.processor()
    versions = {"Python": platform.python_version(), "evtkmeans": evtkmeans.__version__}
    return {
        "processor": f"{processor} ({platform.machine()})",
        "cores": joblib.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
        "system": platform.system(),
        "versions": versions | {name: metadata.version(name) for name in NUMERICAL_PACKAGES},
    }


def command_line() -> list[str]:
    """Return the arguments of the running command as they were typed, but for where it writes."""
    arguments = json.loads(os.environ.get(ARGUMENTS, "[]"))
    return [argument for argument in arguments if key_of(argument) not in DESTINATIONS]


@functools.cache
def commit() -> str:
    """Return the clone's commit, with "-dirty" if its code was edited. Elsewhere there is none."""
    clone = CONF.parent
    head = _git(clone, "rev-parse", "HEAD") if (clone / ".git").exists() else ""
    is_edited = head and _git(clone, "status", "--porcelain", "--", *CODE)
    return f"{head}-dirty" if is_edited else head


def _commit_of(file: Path) -> str:
    """Return the commit of the repository around a file, if that commit holds the file as it is."""
    is_tracked = _git(file.parent, "ls-files", "--", file.name)
    if not is_tracked or _git(file.parent, "status", "--porcelain", "--", file.name):
        return ""
    return _git(file.parent, "rev-parse", "HEAD")


def _git(folder: Path, *arguments: str) -> str:
    """Return what git prints, or nothing if it is missing or fails."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True, check=True)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode().strip()


def peak_memory_gb() -> float:
    """Return the most memory that this process has held, or where that is unknown, holds now."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    n_bytes = int(peak[1]) * 1024 if peak else psutil.Process().memory_info().rss
    return n_bytes / 1e9


def targets_of(datasets: Iterable[Spec], methods: Iterable[Spec]) -> set[str]:
    """Return the targets that decide a score. Our loaders are known by the data that they give."""
    loaders = {target for target in _targets(datasets) if not modules.is_ours(target)}
    return loaders | set(_targets(methods))


def _targets(specs: Iterable[Spec]) -> Iterator[str]:
    return (node["_target_"] for spec in specs for node in nodes(spec.settings))


def packages(targets: Iterable[str]) -> dict[str, str]:
    """Return the version of each imported package that `describe` lacks."""
    installed = filter(modules.is_installed, _modules(targets))
    names = {name for package in installed for name in fingerprint.distributions_of(package)}
    return {name: metadata.version(name) for name in sorted(names)}


def own_code(targets: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return a digest of each of the user's modules, and the commit that holds it as it is."""
    return {
        name: {
            "digest": fingerprint.digest(fingerprint.module_digest(module)),
            "commit": _commit_of(Path(str(module.origin))) or NOT_COMMITTED,
        }
        for name, module in sorted(_modules(targets).items())
        if not modules.is_ours(name) and not modules.is_installed(name)
    }


def _modules(targets: Iterable[str]) -> dict[str, machinery.ModuleSpec]:
    behind = map(modules.modules_behind, targets)
    return {name: module for found in behind for name, module in found.items()}
