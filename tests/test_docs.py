"""Run the examples of the docs, in order, in an empty folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scripts.quotes import pages
from tests.support import ROOT, paper_data


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{x}.md" for x in ("cluster", "api", "covering", "outliers", "scale"))],
)
@pytest.mark.full
def test_the_python_examples_run(page, tmp_path):
    examples = blocks(page, "python")
    assert examples
    (tmp_path / "example.py").write_text("\n".join(examples))
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.full
@pytest.mark.parametrize("page", [f"docs/{x}.md" for x in ("cluster", "command", "reproduce")])
def test_the_commands_run_and_print_what_the_page_shows(page, tmp_path):
    script = "\n".join(blocks(page, "sh")).replace("run.py", str(ROOT / "run.py"))
    if "dataset=heart" in script:
        paper_data("heart")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    printed = [line.split() for line in (done.stdout + done.stderr).splitlines()]
    shown = [line.split() for block in blocks(page, "text") for line in block.splitlines()]
    assert [line for line in shown if line not in printed] == []


@pytest.mark.parametrize("page", pages(ROOT), ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
