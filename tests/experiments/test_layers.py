"""Data flows one way, and the library's private modules have one doorway."""

import ast

import pytest

from tests.support import ROOT

AROUND = {"evtkmeans": -2, "baselines": -1, "datasets": -1, "scripts": 99, "": 99}
FLOW = ["errors", "planning", "running", "executors", "analysis", "session", "tables", "figures"]


def imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            yield from (f"{module}.{alias.name}".split(".") for alias in node.names)


def stage(parts):
    """Return a module's place in the flow. Each kind of experiment, and the app, come last."""
    if parts[0] != "experiments":
        return AROUND.get(parts[0], -3)
    return FLOW.index(parts[1]) if parts[1] in FLOW else len(FLOW)


def breaches(module, source):
    own = module.split(".")
    for parts in imports(source):
        private = parts[0] == "evtkmeans" != own[0] and any(part[0] == "_" for part in parts)
        impure = own[1] == "analysis" and stage(parts) in {-1, 1, 2, 3}
        if stage(parts) > stage(own) or impure or (private and parts[1] != "_doorway"):
            yield ".".join(parts)


def test_nothing_imports_against_the_flow():
    folders = ("evtkmeans", "baselines", "datasets", "experiments")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    modules = {".".join(p.relative_to(ROOT).with_suffix("").parts): p.read_bytes() for p in paths}
    assert len(modules) > 100
    assert [(name, x) for name, source in modules.items() for x in breaches(name, source)] == []


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("experiments.planning.plan", "from experiments.running import store"),
        ("experiments.planning.plan", "from ..running import store"),
        ("experiments.running.runs", "def f():\n    import experiments.analysis.sweep"),
        ("experiments.analysis.paired", "from experiments import tables"),
        ("experiments.analysis.paired", "from experiments.running.store import Store"),
        ("experiments.tables.files", "from experiments.compare import compare"),
        ("datasets.file", "from evtkmeans._atomic import replacing"),
        ("evtkmeans.plot", "import datasets"),
    ],
)
def test_an_import_against_the_flow_is_found(module, source):
    assert len(list(breaches(module, source))) == 1
