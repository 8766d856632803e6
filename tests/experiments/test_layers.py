"""Data flows one way, and the library's private modules are reached through one."""

import ast

import pytest

from tests.support import ROOT

AROUND = {"evtkmeans": -2, "baselines": -1, "datasets": -1, "scripts": 99, "": 99}
FLOW = """
    errors planning running executors analysis tables output papers reuse session tuning figures
""".split()  # noqa: SIM905
# The library, from the bottom up. A module imports only from its own part and those before it.
LIBRARY = """
    _atomic _pickles _kernels _data _core _pvalues _streaming _distributed _base
    _kmeans _minibatch _covering _persistence tails reference metrics plot __init__
    _files.errors _files.options _files.formulas
    _files.parsing.numbers _files.parsing.units _files.parsing.cells
    _files.table _files.vectors _files.parsing _files.formats _files.columns.roles
    _files.transposing _files.reader _files.columns _files.prepared _files.scaling
    _files.writer _command _internal_api
""".split()  # noqa: SIM905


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


def layer(parts):
    """Return the place of the longest entry that names this part of the library."""
    names = (".".join(parts[1:end]) for end in range(len(parts), 1, -1))
    return next((LIBRARY.index(x) for x in names if x in LIBRARY), LIBRARY.index("__init__"))


def breaches(module, source):
    own = module.split(".")
    for parts in imports(source):
        private = parts[0] == "evtkmeans" != own[0] and any(part[0] == "_" for part in parts)
        impure = own[1] == "analysis" and stage(parts) in {-1, 1, 2, 3}
        upward = parts[0] == own[0] == "evtkmeans" and layer(parts) > layer(own)
        if (
            stage(parts) > stage(own)
            or upward
            or impure
            or (private and parts[1] != "_internal_api")
        ):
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
        ("evtkmeans._data.rows", "from evtkmeans._core.model import Model"),
        ("evtkmeans._core.model", "from evtkmeans import GPDKMeans"),
        ("evtkmeans._files.parsing.header", "from evtkmeans._files.formats import arff"),
    ],
)
def test_an_import_against_the_flow_is_found(module, source):
    assert len(list(breaches(module, source))) == 1
