"""What a user gets with no data folder, no data server and no PyTorch."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from datasets.cache import downloads_folder
from tests.support import ROOT

pytestmark = pytest.mark.usefixtures("blank_pictures")

TABLE1 = ROOT / "results" / "table1"
SHIPPED = ["sonar", "heart", "vehicle"]
OTHER_FILES = """
    fourclass_scale poker-hand-training-true.data cod-rna zip.train.gz
    train-images-idx3-ubyte.gz train-labels-idx1-ubyte.gz
    t10k-images-idx3-ubyte.gz t10k-labels-idx1-ubyte.gz
    cifar-10-binary.tar.gz timm/resnet18.a1_in1k/model.safetensors
""".split()  # noqa: SIM905


@pytest.fixture(autouse=True)
def bare(monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    for module in ("datasets.hub", "datasets.features.load"):
        monkeypatch.setattr(f"{module}.find_spec", lambda _: None)


@pytest.mark.parametrize("dataset", SHIPPED)
def test_the_papers_cells_keep_their_committed_scores(run, dataset):
    done = run(f"check={TABLE1}", f"dataset={dataset}", "protocol=fair")
    assert done.error == ""
    assert done.out.splitlines()[-1] == "Nothing has drifted, in 131 runs of 14 cells."


@pytest.mark.full
def test_quick_gives_table_1s_verdicts_ends_as_the_readme_shows_and_publishes_nothing(run):
    done = run("experiment=quick", "output=outputs/quick", "publish=results")
    assert (done.error, Path("results").exists()) == ("", False)
    assert "quick publishes nothing" in done.err
    cell = ["dataset", "algo", "metric"]
    ours = pd.read_csv("outputs/quick/quick.csv", index_col=cell)
    committed = pd.read_csv(ROOT / "results/table1.csv", index_col=cell).loc[SHIPPED]
    assert (len(ours), ours.seeds.max()) == (3 * 12 * 4, 10)
    assert ours.verdict.to_dict() == committed.verdict.to_dict()

    shown = re.search("```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    shown_lines = [line.split() for line in shown[1].splitlines()]
    printed = [line.split() for line in done.out.splitlines()]
    assert [line for line in shown_lines if line not in printed] == []
    assert printed[-4:] == shown_lines[-4:]


def test_table_1_gives_the_shipped_columns_and_then_each_missing_file_once(run):
    done = run("experiment=table1", "algo=kmeans", "seeds=1", "publish=results")
    assert (list(done.rows.dataset), Path("results").exists()) == (SHIPPED, False)
    lines = done.error.splitlines()
    assert lines[0].endswith(" are missing.")
    assert sorted(line.split()[0] for line in lines if line[0] == " ") == sorted(OTHER_FILES)
    assert done.error.count(str(downloads_folder())) == 1
    assert len(lines) == len(OTHER_FILES) + 3
    assert "https://" not in done.out + done.err
    assert str(downloads_folder()) not in Path("out/table1.md").read_text("utf-8")


def test_a_check_measures_the_shipped_sets_and_then_says_briefly_what_it_lacked(run):
    done = run(f"check={TABLE1}", "algo=kmeans", "seeds=1", "protocol=fair")
    assert "It found no fault in 3 runs of 3 cells" in done.out
    assert all(done.error.count(name) == 1 for name in OTHER_FILES)
    assert len(done.error.splitlines()) == 4


def test_a_partial_check_that_has_no_data_at_all_fails_and_names_them(run):
    error = run(f"check={TABLE1}", "dataset=fourclass", "algo=kmeans", "partial=true").error
    assert "nothing could be measured again.\nfourclass is missing." in error


def commands_of_make(target, failing):
    """Run a target with a Python that only notes its arguments, and fails on `failing`."""
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, name)
    python = Path(".venv/bin/python")
    python.parent.mkdir(parents=True)
    python.write_text(
        '#!/bin/sh\n[ "$1" = -c ] && echo yes && exit\necho "$*" >> log\n'
        f'case "$*" in *{failing}*) exit 1;; esac\n'
    )
    python.chmod(0o755)
    environment = {"PATH": os.environ["PATH"]}
    subprocess.run(["make", target], check=True, capture_output=True, env=environment)
    return Path("log").read_text().replace("-m pip install --quiet --editable ", "").splitlines()


RUN = "run.py experiment=table1 publish=results"
PROBE = "-m scripts.has_images"


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="it needs make")
@pytest.mark.parametrize(
    ("target", "failing", "commands"),
    [
        ("quick", "nothing", [".", "run.py experiment=quick"]),
        ("table1", "nothing", [".", PROBE, ".[features]", RUN]),
        ("table1", "has_images", [".", PROBE, RUN]),
        ("table1", "features", [".", PROBE, ".[features]", RUN]),
    ],
)
def test_make_installs_only_what_is_of_use_and_goes_on_without_pytorch(target, failing, commands):
    assert commands_of_make(target, failing) == commands
