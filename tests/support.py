"""Helpers that several test modules share."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from datasets.dataset import DataUnavailableError
from experiments.analysis.published import Paper
from experiments.planning import data
from experiments.planning.configs import composed
from experiments.planning.specs import Specs

ROOT = Path(__file__).resolve().parent.parent
SPECS = Specs(composed(), {})
WITH_BLANK_PICTURES = f"""
import runpy, matplotlib.figure
matplotlib.figure.Figure.savefig = lambda self, file, **_: file.write(b"blank")
runpy.run_path({str(ROOT / "run.py")!r}, run_name="__main__")
"""


def paper_of(scores):
    """Return a paper of ten seeds, from its scores by data set, algorithm and metric."""
    nested = {}
    for (dataset, algo, metric), score in scores.items():
        nested.setdefault(dataset, {}).setdefault(algo, {})[metric] = score
    return Paper("invented.csv", "Nobody", seeds=10, tolerance=0.02, scores=nested)


def paper_data(entry):
    """Return one of the paper's sets, or skip the test when its file is absent."""
    try:
        return data.load(SPECS.dataset(entry).settings)
    except DataUnavailableError as error:
        if "EVTKMEANS_OFFLINE" not in str(error):
            raise
        pytest.skip(f"the files of {entry} are not in EVTKMEANS_DATA")


def on_one_core(**more):
    """Return an environment in which a command starts no workers, which take seconds to load."""
    return os.environ | {"OMP_NUM_THREADS": "1"} | more


def run_py(*overrides, env=None, **options):
    """Run the command in a process of its own. It draws its pictures blank."""
    command = [sys.executable, "-c", WITH_BLANK_PICTURES, *map(str, overrides)]
    environment = on_one_core(**env or {})
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=600, **options
    )


def labels(rows):
    """Return the clusters in the command's output."""
    return [int(row["cluster"]) for row in rows]


def compile_paper(body, folder, kind="[journal]{IEEEtran}"):
    """Typeset a document of the paper's own kind, in which nothing may overflow."""
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "IEEEtran.cls"]).returncode:
        pytest.skip("pdflatex with the class IEEEtran is not installed")
    preamble = rf"\documentclass{kind}\usepackage{{booktabs,graphicx}}\begin{{document}}"
    (folder / "paper.tex").write_text(f"{preamble}\nText.\n{body}\n\\end{{document}}", "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="latin-1")
    assert done.returncode == 0, done.stdout[-800:]
    assert not re.search("Overfull|Float too large", done.stdout), done.stdout
