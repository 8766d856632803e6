"""Digests of settings, arrays and code, from which the store's keys are made."""

import ast
import functools
import hashlib
import json
import pkgutil
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import evtkmeans

# Their releases can change a result. A target's own package is added to them.
NUMERICAL_PACKAGES = ("numpy", "scipy", "scikit-learn", "scikit-fuzzy", "numba")
_HARNESS = Path(__file__).resolve().parent.parent
_LIBRARY = Path(evtkmeans.__file__).resolve().parent.parent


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


@functools.cache
def code_digest(target: str) -> str:
    """Digest the module that defines `target`, and all of this project that it imports.

    Comments, docstrings and layout do not count, so editing them costs no run.
    """
    module = pkgutil.resolve_name(target).__module__
    found: dict[str, str] = {}
    _collect(module, found)
    if not found:
        found[module] = _foreign_code(module)
    return digest(found, [metadata.version(package) for package in NUMERICAL_PACKAGES])


@functools.cache
def harness_digest() -> str:
    """Digest the harness's own part in a result: how it prepares data and calls an algorithm."""
    return digest([_parse(Path(__file__).with_name(name))[0] for name in ("data.py", "runs.py")])


def _foreign_code(module: str) -> str:
    package = pkgutil.resolve_name(module.partition(".")[0])
    source = Path(pkgutil.resolve_name(module).__file__).read_bytes()
    return f"{getattr(package, '__version__', '')} {hashlib.sha256(source).hexdigest()}"


def _collect(module: str, found: dict[str, str]) -> None:
    if module not in found and (path := _source_of(module)):
        found[module], imports = _parse(path)
        for imported in imports:
            _collect(imported, found)


def _source_of(module: str) -> Path | None:
    stem = (_LIBRARY if module.partition(".")[0] == "evtkmeans" else _HARNESS).joinpath(
        *module.split(".")
    )
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


@functools.cache
def _parse(path: Path) -> tuple[str, list[str]]:
    """Return a file's syntax tree as text, and the modules that it imports."""
    tree, imports = ast.parse(path.read_bytes()), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                imports.append(submodule if _source_of(submodule) else str(node.module))
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            del node.body[0]
    return ast.dump(tree), imports
