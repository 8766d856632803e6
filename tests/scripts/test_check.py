"""`make check` passes on what is committed, and fails when it should."""

import re
import shutil
import sys
from contextlib import nullcontext
from functools import partial

import pytest
from joblib import parallel_config

from evtkmeans._core.distributions import GPD
from experiments import output
from experiments.analysis.sweep import Sweep
from experiments.planning import data
from scripts import check
from scripts.consistency import in_docs, in_results
from scripts.drift import Cells, check_cells, drifts, measure_again, off_the_paper
from tests.support import ROOT

pytestmark = pytest.mark.full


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
    committed = Sweep.load(ROOT / "results/quick/runs.csv")
    measured = measure_again(committed, ["digits"], ["gpd_kmeans++"], tmp_path)
    assert len(measured.rows) == 10
    assert bool(drifts(committed, measured)) == changed


def test_a_score_that_leaves_the_published_one_is_found():
    sweep = Sweep.load(ROOT / "results/table1/reconstructed/runs.csv")
    assert off_the_paper(sweep, ["sonar", "heart"], "kernel_kmeans") == []
    sweep.rows["nmi"] += 0.0002
    assert len(off_the_paper(sweep, ["sonar", "heart"], "kernel_kmeans")) == 2


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [([], 1, "sonar could not be"), (["--partial"], 0, "partial check")],
)
def test_a_check_without_its_data_fails_or_says_that_it_is_partial(
    flags, status, said, monkeypatch, capsys
):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    steps = [partial(check_cells, Cells("table1/reconstructed", ["sonar"], exact="kernel_kmeans"))]
    monkeypatch.setattr(check, "_steps", lambda full: steps)
    monkeypatch.setattr(sys, "argv", ["check", *flags])
    data.forget()
    with (
        parallel_config("sequential"),
        pytest.raises(SystemExit) if status else nullcontext() as stop,
    ):
        check.main()
    printed = capsys.readouterr().out + (stop.value.code if status else "")
    assert said in printed
    assert "Nothing has drifted" not in printed


def test_a_table_or_a_cell_that_the_check_would_miss_is_named(copy):
    assert check._unchecked_tables(copy) == []
    shutil.copytree(copy / "results/quick", copy / "results/new")
    assert "results/new" in check._unchecked_tables(copy)[0]
    assert "no runs of renamed" in check_cells(Cells("quick", ["iris"], ["renamed"])).problems[0]


def change(path, pattern, new):
    text, count = re.subn(pattern, new, path.read_text("utf-8"), count=1)
    assert count == 1
    path.write_text(text, "utf-8")


@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("README.md", "<!--table1 mean", "9<!--table1 paper", "misquotes"),
        ("README.md", "<!--table1 mean", "<!--table9 mean", "not there"),
        ("docs/method.md", "\n\n", "\n\nIt scores 0.987.\n\n", "0.987 without a source"),
        ("docs/reproduction.md", "better<!--", "worse<!--", "misquotes"),
    ],
)
def test_a_changed_score_or_verdict_in_the_docs_is_found(copy, name, old, new, named):
    change(copy / name, old, new)
    assert any(named in problem for problem in in_docs(copy))


def test_other_words_in_the_docs_may_change(copy):
    change(copy / "docs/method.md", "gives each row", "sends\neach row")
    assert in_docs(copy) == []


@pytest.mark.parametrize("recorded", [False, True], ids=["by hand", "by other code"])
@pytest.mark.parametrize(
    ("name", "old", "new", "named"),
    [
        ("table2/../table2.md", r"\| 0\.", "| 7.", "table2.md"),
        ("baseline_checks/runs.csv", ",ok,0.5", ",ok,0.9", "baseline_checks.csv"),
        ("figure1/figure1.csv", r",0\.\d", ",7.7", "figure1.csv"),
        ("figure4/figure4.csv", r",0\.\d", ",7.7", "figure4.csv"),
        ("figure5/figure5_quantiles.csv", r",-0\.\d", ",7.7", "figure5_quantiles.csv"),
    ],
)
def test_a_changed_result_is_found(copy, name, old, new, named, recorded):
    path = copy / "results" / name
    change(path, old, new)
    folder = name.split("/")[0]
    if recorded and ".." not in name:
        output.write(path.parent, {path.name: path.read_bytes()}, keep=True)
    assert any(named in problem for problem in in_results(copy, folder))


@pytest.mark.parametrize("name", ["figure1/figure1.png", "bench/fits.csv"])
def test_a_file_that_cannot_be_derived_is_held_to_its_digest(copy, name):
    with (copy / "results" / name).open("ab") as file:
        file.write(b"1")
    assert in_results(copy, name.split("/")[0]) == [f"results/{name} is not as it was published"]
