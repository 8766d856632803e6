"""Digests of settings, arrays and code, from which the store's keys are made."""

import ast
import functools
import hashlib
import json
import re
import sys
from collections.abc import Iterator
from importlib import machinery, metadata, util
from pathlib import Path
from typing import Any

import numpy as np

from experiments.planning.targets import Settings, nodes

# Their releases can change any result. They are known by version, and other code by its contents.
NUMERICAL_PACKAGES = ("numpy", "scipy", "scikit-learn", "scikit-fuzzy", "numba")
_VERSIONED = {"numpy", "scipy", "sklearn", "skfuzzy", "numba", "__main__", *sys.stdlib_module_names}
_OURS = {"evtkmeans", "baselines", "datasets", "experiments"}
# Of these, only the module behind the name that is used counts.
_FRONTS = {"evtkmeans", "evtkmeans._internal_api"}
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)  # The nodes that may have a docstring.
# How the harness prepares data and calls an algorithm is part of every result.
_HARNESS_FILES = ("planning/data.py", "planning/targets.py", "running/runs.py")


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


def code_digest(settings: Settings) -> str:
    """Digest the code behind each `_target_`, and all that it imports. Comments do not count."""
    return digest([_target_digest(node["_target_"]) for node in nodes(settings)])


@functools.cache
def _target_digest(target: str) -> str:
    found = {name: metadata.version(name) for name in NUMERICAL_PACKAGES}
    for file in _HARNESS_FILES:
        found[file], _ = _parse(Path(__file__).parents[1] / file)
    for name, module in modules_behind(target).items():
        found[name] = module_digest(module)
    return digest(found)


def modules_behind(target: str) -> dict[str, machinery.ModuleSpec]:
    """Return the modules that a target imports, directly or not. An installed package is one."""
    found: dict[str, machinery.ModuleSpec] = {}
    waiting = [target.replace(":", ".")]
    seen = set()
    while waiting:
        name = waiting.pop()
        seen.add(name)
        waiting += set(_visit(name, found)) - seen
    return found


def module_digest(module: machinery.ModuleSpec) -> str:
    """Digest an installed package whole, and any other module by itself."""
    if is_installed(module.name):
        places = _folders(module) or [str(module.origin)]
        return _contents(Path(places[0]))
    if str(module.origin).endswith(".py"):
        tree, _ = _parse(Path(str(module.origin)), module.parent or "")
        return tree
    return _contents(Path(str(module.origin)))


def _visit(name: str, found: dict[str, machinery.ModuleSpec]) -> Iterator[str]:
    """Note the modules that a dotted name stands for, and yield the names that these import."""
    top = name.partition(".")[0]
    chain = _modules(name)
    if is_installed(name):
        found[top] = chain[0]
        return
    if is_ours(name):
        chain = chain[-1:]  # Of our own code, the packages around a module do not count.
    for spec in chain:
        if str(spec.origin).endswith(".py"):
            _, imports = _parse(Path(str(spec.origin)), spec.parent or "")
            attribute = name.removeprefix(f"{spec.name}.").partition(".")[0]
            sources = dict(imports)
            if spec.name in _FRONTS and attribute in sources:
                yield sources[attribute]
                continue
            found[spec.name] = spec
            for _, source in imports:
                # Whether one of the library's extras is installed changes no result.
                if top != "evtkmeans" or not is_installed(source):
                    yield source
        elif spec.has_location:
            found[spec.name] = spec


def is_ours(name: str) -> bool:
    return name.partition(".")[0] in _OURS


def is_installed(name: str) -> bool:
    top = name.partition(".")[0]
    places = [str(place) for spec in _modules(top) for place in (spec.origin, *_folders(spec))]
    return not is_ours(top) and any(re.search("(site|dist)-packages", place) for place in places)


def _modules(name: str) -> list[machinery.ModuleSpec]:
    """Find the packages and the module along a dotted name, without running them."""
    top, *parts = name.split(".")
    spec = None if top in _VERSIONED else util.find_spec(top)
    if spec is None:
        return []
    chain = [spec]
    for part in parts:
        spec = machinery.PathFinder.find_spec(part, _folders(chain[-1]))
        if spec is None:
            break
        spec.name = f"{chain[-1].name}.{part}"
        chain.append(spec)
    return chain


def _folders(spec: machinery.ModuleSpec) -> list[str]:
    return list(spec.submodule_search_locations or [])


@functools.cache
def _contents(path: Path) -> str:
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    code = (file for file in files if file.suffix in {".py", ".so", ".pyd"})
    return digest([hashlib.sha256(file.read_bytes()).hexdigest() for file in code])


@functools.cache
def _parse(path: Path, package: str = "") -> tuple[str, list[tuple[str, str]]]:
    """Return a file's syntax tree as text, and the names that it imports with their sources."""
    tree = ast.parse(path.read_bytes())
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [("", alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                imports.append((alias.asname or alias.name, f"{module}.{alias.name}"))
        elif isinstance(node, _DOCUMENTED) and ast.get_docstring(node):
            del node.body[0]
    return ast.dump(tree), imports
