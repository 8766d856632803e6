"""Run the examples of the docs, in order, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from scripts.quotes import pages
from tests.support import ROOT, compile_paper, on_one_core, run_py


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{x}.md" for x in ("cluster", "api", "covering", "outliers", "scale", "analysis")),
    ],
)
@pytest.mark.full
def test_the_python_examples_run(page, tmp_path):
    examples = blocks(page, "python")
    assert examples
    (tmp_path / "example.py").write_text("\n".join(examples))
    command = [sys.executable, "example.py"]
    done = subprocess.run(command, cwd=tmp_path, env=on_one_core(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for shown in "".join(blocks(page, "pycon")).splitlines():
        assert any(agree(shown, line) for line in done.stdout.splitlines()), (shown, done.stdout)


def agree(shown, printed):
    """Scores have two decimals, and may differ in the last from one processor to the next."""
    score = re.compile(r"0\.\d+")
    ours, theirs = ([*map(float, score.findall(line))] for line in (shown, printed))
    is_alike = score.sub("", shown) == score.sub("", printed)
    return is_alike and ours == pytest.approx(theirs, abs=0.015)


def follow(page, tmp_path):
    """Save the files that a page shows, run its commands, and return the lines that they print."""
    for block in blocks(page, "(?:python|yaml|text)"):
        if named := re.match(r"# (mine/\S+)\n", block):
            (tmp_path / named[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / named[1]).write_text(block, "utf-8")
    script = "\n".join(blocks(page, "sh")).replace("run.py", str(ROOT / "run.py"))
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=on_one_core(**path), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return [line.split() for line in (done.stdout + done.stderr).splitlines()]


@pytest.mark.full
@pytest.mark.parametrize(
    "page", [f"docs/{x}.md" for x in ("cluster", "command", "texts", "reproduce", "checking")]
)
def test_the_commands_run_and_print_what_the_page_shows(page, tmp_path):
    printed = follow(page, tmp_path)
    shown = [line.split() for block in blocks(page, "text") for line in block.splitlines()]
    assert shown
    assert [line for line in shown if line not in printed] == []


@pytest.mark.full
def test_the_method_can_be_changed_as_the_tutorial_says(tmp_path):
    follow("docs/change.md", tmp_path)
    runs = pd.read_csv(tmp_path / "outputs/ideas/runs.csv")
    assert runs.fallback_share.mean() < 0.05
    assert runs[runs.dataset == "digits"].groupby("algo").acc.mean().nunique() == 4
    tests = pd.read_csv(tmp_path / "outputs/ideas/single_paired.csv")
    assert len(tests.groupby(["algo", "against"])) == 5
    (latex,) = blocks("docs/change.md", "latex")
    compile_paper(latex, tmp_path)


@pytest.mark.full
def test_the_next_paper_is_built_as_the_page_says(tmp_path):
    page = "docs/extending.md"
    printed = follow(page, tmp_path)
    _, matches = blocks(page, "text")
    assert matches.split() in printed
    assert "Nothing has drifted, in 3 runs of 1 cell.".split() in printed  # noqa: SIM905
    runs = pd.read_csv(tmp_path / "outputs/quick/runs.csv")
    assert set(runs.algo[runs.reused_from.isna()]) == {"spherical"}
    tests = pd.read_csv(tmp_path / "outputs/quick/quick_paired.csv")
    assert tests.against[tests.algo == "spherical"].nunique() == 12
    assert "too few seeds" not in set(tests.outcome)
    compile_paper(r"\input{outputs/quick/quick_table}\input{outputs/single/single_table}", tmp_path)
    assert "beside k-means" in (tmp_path / "outputs/report/report.html").read_text("utf-8")

    mistake = "--config-dir", "mine", "algo=spherical", "algo.n_init=0", "protocol=restarts"
    (place,) = re.findall(r"`(\(at .*?\))`", (ROOT / page).read_text("utf-8"))
    assert run_py(*mistake, "seeds=1", cwd=tmp_path).stderr.strip().endswith(place)


@pytest.mark.full
def test_a_grid_is_tuned_as_the_page_says(tmp_path):
    printed = follow("docs/tuning.md", tmp_path)
    assert printed.count(["Chosen", "settings"]) == 3
    assert any("linkage=ward" in line for line in printed)


@pytest.mark.parametrize("page", pages(ROOT), ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
