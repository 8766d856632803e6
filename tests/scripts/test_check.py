"""`make check` also sees that our tables follow from their runs, and the docs from the tables."""

import re
import shutil
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from experiments.analysis import summary
from experiments.analysis.sweep import Sweep
from experiments.checking.folders import edited_files, results_in
from experiments.planning import catalogue
from scripts import check
from scripts.consistency import added_files, in_docs, in_results
from tests.support import ROOT

pytestmark = pytest.mark.full


@pytest.fixture
def copy(tmp_path):
    for name in ("results", "docs", "conf"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "README.md", tmp_path)
    return tmp_path


def test_reconstructed_kernel_kmeans_has_the_published_scores_on_the_small_sets():
    cells = summary.cells(Sweep.load(ROOT / "results/table1/reconstructed/runs.csv"))
    is_small = cells.dataset.isin(["sonar", "heart", "vehicle", "fourclass"])
    assert list(cells[is_small & (cells.algo == "kernel_kmeans")].exact) == [True] * 16


def test_every_published_experiment_names_its_quick_part():
    paths = results_in(ROOT / "results")
    abouts = [catalogue.about(path.relative_to(ROOT / "results").parts[0]) for path in paths]
    assert len(abouts) > 10
    assert [
        about.config for about in abouts if not (about.quick_cells or about.quick_settings)
    ] == []


@pytest.mark.parametrize(
    ("flags", "status", "overrides"),
    [([], 1, ["quick=true"]), (["--full", "--partial"], 0, ["seeds=1", "partial=true"])],
)
def test_make_check_has_the_status_of_the_command(flags, status, overrides, monkeypatch):
    commands = []

    def start(command, cwd):
        commands.append(command[1:])
        return nullcontext(SimpleNamespace(returncode=status))

    monkeypatch.setattr(check.subprocess, "Popen", start)
    monkeypatch.setattr(check.consistency, "in_everything", lambda root: [])
    monkeypatch.setattr(check, "in_streams", lambda is_quick, may_be_partial: [])
    monkeypatch.setattr(sys, "argv", ["check", *flags])
    with pytest.raises(SystemExit, match=str(status)) if status else nullcontext():
        check.main()
    assert commands == [["run.py", "check=results", *overrides]]


def test_check_table1_runs_the_command_of_the_readme():
    (command,) = re.findall(
        r"`(python run.py dataset=.*?)`", (ROOT / "README.md").read_text("utf-8")
    )
    recipe = (ROOT / "Makefile").read_text("utf-8").partition("\ncheck-table1:")[2]
    assert recipe.splitlines()[1] == f"\t$(BIN)/{command}"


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
def test_a_result_that_the_code_no_longer_makes_is_found(copy, name, old, new, named):
    change(copy / "results" / name, old, new)
    assert any(named in problem for problem in in_results(copy, name.split("/")[0]))


@pytest.mark.parametrize("is_installed", [True, False])
def test_a_table_follows_from_its_rows_whichever_peers_are_installed(is_installed, monkeypatch):
    monkeypatch.setattr("experiments.session.find_spec", lambda package: is_installed)
    assert in_results(ROOT, "shapes") == []


@pytest.mark.parametrize("name", ["figure1/figure1.png", "bench/fits.csv", "table1.md"])
def test_every_file_is_held_to_its_digest(copy, name):
    with (copy / "results" / name).open("ab") as file:
        file.write(b"1")
    assert edited_files(copy / "results") == [f"{copy / 'results' / name} was edited."]


def test_a_file_that_no_command_published_is_found(copy):
    (copy / "results/toy_sets/better.csv").touch()
    assert added_files(copy) == ["results/toy_sets/better.csv was not published"]
