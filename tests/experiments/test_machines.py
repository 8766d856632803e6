"""What differs on other people's machines: encodings, disks, Python, and the start of a process."""

import errno
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from experiments.executors.workers import Workers
from experiments.planning import data
from experiments.planning.plan import Run
from experiments.running.runs import perform
from experiments.tables import terminal
from tests.support import ROOT, SPECS, run_py


def run_of(algo):
    iris = SPECS.dataset("iris").settings
    return Run("key", iris, data.load(iris).digest, algo, 0)


@pytest.mark.full
def test_a_run_that_ends_its_process_fails_alone():
    Path("die0").touch()
    with closing(Workers()) as workers:
        dying = {"_target_": "tests.experiments.fakes.Fake", "folder": "."}
        assert workers.perform(vars(run_of(dying)))["error"] == "its process ended, with EXIT(9)"
        outcome = workers.perform(vars(run_of({"_target_": "sklearn.cluster.KMeans"})))
    assert (outcome["error"], len(outcome["labels"])) == ("", 150)


@pytest.mark.full
def test_a_worker_that_grows_is_not_started_anew():
    algos = [{"_target_": "tests.experiments.fakes.Grows", "megabytes": x} for x in (0, 400, 0)]
    with closing(Workers()) as workers:
        processes = {workers.perform(vars(run_of(algo)))["notes"]["process"] for algo in algos}
    assert len(processes) == 1


def test_a_fit_that_loaded_code_is_made_again_for_its_time(monkeypatch):
    Path("loaded_late.py").write_text("")
    monkeypatch.syspath_prepend(".")
    run = run_of({"_target_": "tests.experiments.fakes.LoadsCode"})
    assert [perform(run).notes["fits_so_far"] for _ in range(2)] == [2, 3]


@pytest.mark.full
@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_any_label_can_be_printed_in_any_encoding(encoding):
    asked = "dataset=iris", "algo=gmm", "algo.about.label=EVōC", "seeds=1"
    done = run_py(*asked, env={"PYTHONIOENCODING": encoding}, encoding=encoding)
    assert (done.returncode, r"EV\u014dC" in done.stdout) == (0, True)


@pytest.mark.full
def test_results_are_written_before_anything_is_printed(run, monkeypatch):
    def closed(*_):
        raise BrokenPipeError

    monkeypatch.setattr(terminal, "show", closed)
    assert len(run("dataset=iris", "algo=gmm", "seeds=1").rows) == 1


@pytest.mark.full
def test_a_full_disk_is_named_by_its_folder(run, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", full)
    error = run("dataset=iris", "algo=gmm", "seeds=1", "store=small_disk").error
    assert "No space left" in error
    assert "small_disk" in error


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="it needs make")
def test_an_old_python_gets_one_line_and_leaves_nothing():
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, name)
    pretence = "import sys; sys.version_info = (3, 9, 6); exec(sys.argv[2])"
    Path("old").write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{pretence}" "$@"\n')
    Path("old").chmod(0o755)
    environment = {"PATH": os.environ["PATH"]}
    command = ["make", "quick", "PYTHON=./old"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    (line,) = (done.stdout + done.stderr).splitlines()
    assert "make quick PYTHON=python3.12" in line
    assert not Path(".venv").exists()
