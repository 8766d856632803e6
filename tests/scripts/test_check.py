"""`make check` passes on what is committed, and fails when it should."""

import shutil

import pytest

from evtkmeans._laws import GPD
from experiments.sweep import Sweep
from scripts.consistency import inconsistencies
from scripts.drift import drifts, measure_again
from tests.support import ROOT


@pytest.fixture
def copy(tmp_path):
    for name in ("results", "docs", "conf"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "README.md", tmp_path)
    return tmp_path


@pytest.mark.parametrize("changed", [False, True])
def test_a_change_to_the_algorithm_is_a_drift(changed, tmp_path, monkeypatch):
    if changed:
        monkeypatch.setattr(GPD, "has_threshold", False)  # Rows past the threshold now count.
    committed = Sweep.load(ROOT / "results/runs/quick.csv")
    measured = measure_again(committed, ["digits"], ["gpd_kmeans++"], tmp_path)
    assert len(measured.rows) == 10
    assert bool(drifts(committed, measured)) == changed


def test_the_committed_files_agree():
    assert inconsistencies(ROOT) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("results/table1.md", " ± 0.0", " ± 0.1", "table1.md"),
        ("results/runs/table1.csv", ",ok,0.5", ",ok,0.9", "table1.csv"),
        ("README.md", "<!--table1 mean", "9<!--table1 paper", "misquotes"),
        ("docs/method.md", "\n\n", "\n\nIt scores 0.987.\n\n", "0.987 without a source"),
    ],
)
def test_a_disagreement_is_found(copy, name, old, new, named):
    (copy / name).write_text((copy / name).read_text("utf-8").replace(old, new, 1), "utf-8")
    assert any(named in problem for problem in inconsistencies(copy))
