import importlib
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure

from experiments import app
from experiments.planning import data, fingerprint, modules, targets


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(monkeypatch, capsys):
    """Do as `run.py` does, in this process, into `out` and with the configs in `conf`."""
    Path("conf").mkdir(exist_ok=True)
    monkeypatch.setattr(sys, "path", [*sys.path])  # A command adds its `--config-dir` to both.
    monkeypatch.setenv("PYTHONPATH", os.environ.get("PYTHONPATH", ""))

    def run(*arguments):
        usual = ["--config-dir", "conf", "output=out", "executor.workers=1"]
        monkeypatch.setattr(sys, "argv", ["run.py", *usual, *map(str, arguments)])
        data.forget()
        error = ""
        try:
            app.main()
        except SystemExit as stop:
            error = str(stop.code)
        printed = capsys.readouterr()
        rows = pd.read_csv("out/runs.csv") if Path("out/runs.csv").exists() else None
        return SimpleNamespace(error=error, rows=rows, out=printed.out, err=printed.err)

    return run


@pytest.fixture
def add():
    """Write a config of the user's own."""

    def add(name, text):
        path = Path("conf", f"{name}.yaml")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)

    return add


@pytest.fixture
def add_paper(add):
    """Write the paper `theirs`, with invented scores."""

    def add_paper(scores, config="seeds: 10"):
        add("paper/theirs", f"scores: theirs.csv\nauthors: Nobody\n{config}")
        Path("conf/paper/theirs.csv").write_text(scores, "utf-8")

    return add_paper


@pytest.fixture
def add_code(tmp_path):
    """Write a module of the user's own, and forget all code that was read, as a new process has."""

    def forget():
        for name, module in list(sys.modules.items()):
            if Path(vars(module).get("__file__") or "/").is_relative_to(tmp_path):
                del sys.modules[name]
        importlib.invalidate_caches()
        modules.modules_behind.cache_clear()
        for function in [*vars(fingerprint).values(), *vars(targets).values()]:
            if hasattr(function, "cache_clear"):
                function.cache_clear()

    def add_code(file, text):
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        Path(file).write_text(text)
        forget()

    yield add_code
    forget()


@pytest.fixture
def blank_pictures(monkeypatch):
    """Spare the rendering, which takes most of a small command's time, where no test looks."""
    monkeypatch.setattr(Figure, "savefig", lambda self, file, **_: file.write(b"blank"))
