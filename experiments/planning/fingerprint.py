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
# How the harness prepares data and calls an algorithm is part of every result.
_PROTOCOL = ("planning/data.py", "planning/targets.py", "running/runs.py")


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
    found |= {name: _parse(Path(__file__).parents[1] / name)[0] for name in _PROTOCOL}
    waiting, seen = [target.replace(":", ".")], set[str]()
    while waiting:
        seen.add(name := waiting.pop())
        waiting += set(_visit(name, found)) - seen
    return digest(found)


def _visit(name: str, found: dict[str, str]) -> Iterator[str]:
    """Note the code that a dotted name stands for, and yield the names that this imports."""
    top, chain = name.partition(".")[0], _modules(name)
    if _is_installed(name):
        found[top] = _contents(Path(next(iter(_folders(chain[0])), str(chain[0].origin))))
        return
    for spec in chain[-1:] if top in _OURS else chain:
        if str(spec.origin).endswith(".py"):
            tree, imports = _parse(Path(str(spec.origin)), spec.parent or "")
            attribute = name.removeprefix(f"{spec.name}.").partition(".")[0]
            if spec.name in _FRONTS and attribute in dict(imports):
                yield dict(imports)[attribute]
                continue
            found[spec.name] = tree
            # Whether one of the library's extras is installed changes no result.
            yield from (x for _, x in imports if top != "evtkmeans" or not _is_installed(x))
        elif spec.has_location:
            found[spec.name] = _contents(Path(str(spec.origin)))


def _is_installed(name: str) -> bool:
    top = name.partition(".")[0]
    places = [str(place) for spec in _modules(top) for place in (spec.origin, *_folders(spec))]
    return top not in _OURS and any(re.search("(site|dist)-packages", place) for place in places)


def _modules(name: str) -> list[machinery.ModuleSpec]:
    """Find the packages and the module along a dotted name, without running them."""
    top, *parts = name.split(".")
    chain = [spec] if top not in _VERSIONED and (spec := util.find_spec(top)) else []
    for part in parts:
        if not chain or not (spec := machinery.PathFinder.find_spec(part, _folders(chain[-1]))):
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
    tree, imports = ast.parse(path.read_bytes()), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [("", alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = util.resolve_name("." * node.level + (node.module or ""), package)
            imports += [(a.asname or a.name, f"{module}.{a.name}") for a in node.names]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            del node.body[: bool(ast.get_docstring(node))]
    return ast.dump(tree), imports
