"""Digests of all that a result rests on, from which the store's keys are made."""

import functools
import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import machinery, metadata
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import yaml

from experiments.errors import UsageError
from experiments.planning import modules
from experiments.planning.modules import Stamp, stamp_of
from experiments.planning.targets import Settings, texts_in

# Their releases can change any result.
NUMERICAL_PACKAGES = ("numpy", "scipy", "scikit-learn", "scikit-fuzzy", "numba")
# How the harness prepares data and calls an algorithm is part of every result.
_HARNESS = ("experiments.planning.data", "experiments.planning.targets", "experiments.running.runs")
_IMPORT = re.compile(rb"^[ \t]*(?:import[ \t]+([\w., \t]+)|from[ \t]+(\w+))", re.MULTILINE)

Code = dict[str, str]  # Modules with their digests, and the numerical packages with their versions.
_as_imported: dict[ModuleType, str] = {}  # The digest that each had when this process read it.


def digest(*parts: Any) -> str:
    """Digest arrays, and anything that JSON can hold."""
    state = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            state.update(f"{part.dtype}{part.shape}".encode())
            state.update(np.ascontiguousarray(part).data)
        else:
            state.update(json.dumps(part, sort_keys=True).encode())
    return state.hexdigest()[:24]


def method_digest(settings: Settings) -> str:
    """Digest an algorithm or a metric: its settings, and the files and the code that they name."""
    files = [
        stamp if Path(path).is_dir() else _file_digest(path, stamp)
        for path, stamp in named_files(settings).items()
    ]
    installed = map(_installed_behind, _dotted_names(settings))
    return digest(yaml.safe_dump(settings), sorted(files), code_of(settings), sorted(installed))


def named_files(settings: Settings) -> dict[str, Any]:
    """Return each file or folder that a setting names, with its stamp."""
    paths = filter(os.path.exists, map(os.path.expanduser, texts_in(settings)))
    return {path: stamp for path in paths if (stamp := stamp_of_path(path))}


def stamp_of_path(path: str) -> Stamp | str | None:
    """A folder may be too large to read, so the names and the stamps of its files stand for it."""
    if Path(path).is_file():
        return stamp_of(path)
    holds_our_output = Path.cwd().is_relative_to(Path(path).resolve())
    if Path(path).is_dir() and not holds_our_output:
        return digest({str(file): stamp_of(file) for file in Path(path).rglob("*")})
    return None


def code_of(settings: Settings) -> Code:
    """Return the code that the settings name, as it was when this process first asked."""
    parts = map(_code_behind, _dotted_names(settings))
    return {name: state for part in parts for name, state in part.items()}


def _dotted_names(settings: Settings) -> set[str]:
    """Return each `_target_`, and any other setting that could name a function."""
    return {text for text in texts_in(settings) if re.fullmatch(r"\w+([.:]\w+)+", text)}


@functools.cache
def _code_behind(target: str) -> Code:
    sources = [name for name in modules.modules_behind(target) if not modules.is_installed(name)]
    return {name: _state_of(name) for name in [*NUMERICAL_PACKAGES, *_HARNESS, *sources]}


@contextmanager
def held_to(code: Code) -> Iterator[None]:
    """Raise an error unless the block runs this very code. An edit after the import is harmless."""
    unread = [name for name in code if sys.modules.get(name) not in _as_imported]
    stamps = {name: _stamp_of_module(name) for name in unread}
    _refuse_other_than(code)
    try:
        yield
    finally:
        for name in sys.modules.keys() & unread:
            is_unedited = _stamp_of_module(name) == stamps[name]
            _as_imported[sys.modules[name]] = code[name] if is_unedited else "unknown"
    _refuse_other_than({name: code[name] for name in sys.modules.keys() & unread})


def _refuse_other_than(code: Code) -> None:
    for name, state in code.items():
        if _state_of(name) != state:
            raise UsageError(
                f"{name} is not here what it was when the command began. "
                "It has changed since, or this worker has another version."
            )


def _state_of(name: str) -> str:
    if name in NUMERICAL_PACKAGES:
        return _version(name)
    if sys.modules.get(name) in _as_imported:
        return _as_imported[sys.modules[name]]
    chain = modules.modules_along(name)
    return digest(module_digest(chain[-1])) if chain else "absent"


def _stamp_of_module(name: str) -> Stamp | None:
    chain = [] if name in NUMERICAL_PACKAGES else modules.modules_along(name)
    return stamp_of(str(chain[-1].origin)) if chain else None


def module_digest(module: machinery.ModuleSpec) -> str:
    """Return what stands for one module's code. Comments do not count."""
    if modules.is_source(module):
        return modules.parsed(module)[0]
    return _file_digest(str(module.origin), stamp_of(str(module.origin)))


@functools.cache
def _installed_behind(target: str) -> str:
    """Digest each installed package that a target imports, and all on which those depend.

    To read them all would take long. So one that is only needed by another is known by the list
    of its files, with their hashes, that its installer wrote.
    """
    waiting = list(filter(modules.is_installed, modules.modules_behind(target)))
    contents: dict[str, str] = {}
    needed = set()
    while waiting:
        name = waiting.pop()
        contents[name], imported = _read_package(name)
        for other in imported - contents.keys():
            if modules.is_installed(other) and distributions_of(other):
                needed.update(distributions_of(other))
            elif modules.modules_along(other) and not modules.is_ours(other):
                waiting.append(other)
        needed.update(distributions_of(name))
    return digest(contents, _records_of(needed))


@functools.cache
def _read_package(name: str) -> tuple[str, set[str]]:
    """Return a digest of a package's code, and the names of the packages that it imports."""
    (package,) = modules.modules_along(name)
    files = [file for folder in modules.folders(package) for file in Path(folder).rglob("*")]
    state = hashlib.sha256()
    imported: set[str] = set()
    for file in sorted(files or [Path(str(package.origin))]):
        if file.suffix in {".py", ".so", ".pyd"} and file.is_file():
            code = file.read_bytes()
            state.update(code)
            if file.suffix == ".py":
                imported.update(_packages_imported_by(code))
    return state.hexdigest(), imported


def _packages_imported_by(code: bytes) -> Iterator[str]:
    for after_import, after_from in _IMPORT.findall(code):
        listed = (after_import or after_from).decode()  # Such as "os.path, numpy as np".
        yield from re.findall(r"(?:^|,)\s*(\w+)", listed)


def _records_of(distributions: set[str]) -> dict[str, str]:
    """Return what identifies each installed distribution among these and their requirements."""
    records: dict[str, str] = {}
    waiting = list(distributions)
    while waiting:
        name = waiting.pop()
        if name not in records:
            records[name], required = _record_of(name)
            waiting += required
    return records


@functools.cache
def _record_of(name: str) -> tuple[str, list[str]]:
    try:
        found = metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return "absent", []
    lines = [line for line in found.requires or [] if "extra" not in line.partition(";")[2]]
    required = [re.split(r"[^\w.-]", line)[0] for line in lines]
    return digest(found.version, found.read_text("RECORD")), required


@functools.cache
def distributions_of(package: str) -> list[str]:
    """Return the names under which a package is installed, as umap is under umap-learn."""
    try:
        _version(package)
    except metadata.PackageNotFoundError:
        return _all_distributions().get(package, [])
    return [package]


_version = functools.cache(metadata.version)
_all_distributions = functools.cache(metadata.packages_distributions)


@functools.cache
def _file_digest(file: str, stamp: Stamp) -> str:
    with Path(file).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
