"""Find the code behind a `_target_`, by reading its imports. Nothing is run."""

import ast
import functools
import sys
from collections.abc import Iterator
from importlib import machinery, util
from pathlib import Path

from experiments.errors import OUR_PACKAGES, is_an_installed_file

# Their code is never read: it is known by the version of its package, or of Python.
_VERSIONED = {"numpy", "scipy", "sklearn", "skfuzzy", "numba", "__main__", *sys.stdlib_module_names}
# Of these, only the module behind the name that is used counts.
_FRONTS = {"evtkmeans", "evtkmeans._internal_api"}
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)  # The nodes that may have a docstring.

Stamp = tuple[int, int]


@functools.cache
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


def names_behind(target: str) -> set[str]:
    """Return the target's dotted name, and those that the user's own modules behind it import."""
    names = {target.replace(":", ".")}
    for name, module in modules_behind(target).items():
        if not is_ours(name) and not is_installed(name) and is_source(module):
            names |= {source for _, source in parsed(module)[1]}
    return names


def _visit(name: str, found: dict[str, machinery.ModuleSpec]) -> Iterator[str]:
    """Note the modules that a dotted name stands for, and yield the names that these import."""
    top = name.partition(".")[0]
    chain = modules_along(name)
    if is_installed(name):
        found[top] = chain[0]
        return
    if is_ours(name):
        chain = chain[-1:]  # Of our own code, the packages around a module do not count.
    for spec in chain:
        if is_source(spec):
            _, imports = parsed(spec)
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
    return name.partition(".")[0] in OUR_PACKAGES


def is_installed(name: str) -> bool:
    top = name.partition(".")[0]
    places = [str(place) for spec in modules_along(top) for place in (spec.origin, *folders(spec))]
    return not is_ours(top) and any(map(is_an_installed_file, places))


def is_source(module: machinery.ModuleSpec) -> bool:
    return str(module.origin).endswith(".py")


def modules_along(name: str) -> list[machinery.ModuleSpec]:
    """Find the packages and the module along a dotted name."""
    top, *parts = name.split(".")
    spec = None if top in _VERSIONED else util.find_spec(top)
    if spec is None:
        return []
    chain = [spec]
    for part in parts:
        spec = machinery.PathFinder.find_spec(part, folders(chain[-1]))
        if spec is None:
            break
        spec.name = f"{chain[-1].name}.{part}"
        chain.append(spec)
    return chain


def folders(module: machinery.ModuleSpec) -> list[str]:
    return list(module.submodule_search_locations or [])


def stamp_of(file: str | Path) -> Stamp | None:
    """Return what changes with every edit of a file, even with one that is undone."""
    try:
        facts = Path(file).stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size


def parsed(module: machinery.ModuleSpec) -> tuple[str, list[tuple[str, str]]]:
    """Return a module's syntax tree as text, and the names that it imports with their sources."""
    file = str(module.origin)
    return _parse(file, stamp_of(file), module.parent or "")


@functools.cache
def _parse(file: str, stamp: Stamp, package: str) -> tuple[str, list[tuple[str, str]]]:
    tree = ast.parse(Path(file).read_bytes(), file)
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
