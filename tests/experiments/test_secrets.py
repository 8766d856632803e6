"""Nothing that we write holds a secret, and no table holds a path of the user's machine."""

import re
import zipfile
from pathlib import Path

import pytest

from datasets.cache import cache_folder
from experiments.analysis.paths import shortened
from tests.support import ROOT, run_py

pytestmark = pytest.mark.usefixtures("blank_pictures")

SECRET = "sk-4f9a77e1"
REFERENCE = "${oc.env:API_KEY}"
TABLE = "a,b,c\n" + "".join(f"{i % 2 * 9 + i / 40},{i % 7},{i % 2}\n" for i in range(40))
SERVICE = """
import numpy as np

class Service:
    def __init__(self, n_clusters, api_key, fails=False):
        self.api_key, self.fails = api_key, fails

    def fit_predict(self, X):
        if self.fails or not self.api_key.startswith("sk-"):
            raise PermissionError(f"the key {self.api_key} has expired")
        return np.arange(len(X)) // 50
"""
REFUSING = """
from urllib.parse import quote_plus

def refuse(y=None, labels=None, key=""):
    raise PermissionError(f"{key} at /?key={quote_plus(key)}")
"""


def files_with(text, *folders):
    def contents(file):
        if not zipfile.is_zipfile(file):
            return file.read_bytes()
        with zipfile.ZipFile(file) as archive:  # NumPy keeps text as UTF-32.
            return b"".join(map(archive.read, archive.namelist())).replace(b"\0", b"")

    files = [file for folder in folders for file in Path(folder).rglob("*") if file.is_file()]
    assert files
    return [file.name for file in files if text.encode() in contents(file)]


@pytest.mark.full
@pytest.mark.parametrize(
    ("in_file", "arguments"),
    [
        (REFERENCE, ["algos=[service,'service fails=true']"]),
        ("none", ["algo=service", f"algo.api_key={REFERENCE}"]),
        ("none", [f"algos=['service api_key={REFERENCE}']"]),
        ("none", ["-m", "algo=service", f"algo.api_key={REFERENCE}", "seeds=1,2"]),
    ],
)
def test_a_secret_is_recorded_unresolved(run, add, add_code, monkeypatch, in_file, arguments):
    monkeypatch.setenv("API_KEY", SECRET)
    add_code("conf/own_service.py", SERVICE)
    add("algo/service", f"_target_: own_service.Service\napi_key: {in_file}")
    done = run("dataset=iris", "metric=acc", *arguments)
    assert files_with(SECRET, "out", cache_folder()) == []
    assert SECRET not in done.out + done.err + done.error
    assert (done.rows.acc[0], done.rows.settings[0]) == (1, f"api_key={REFERENCE}")
    assert "Nothing has drifted" in run("check=out").out


@pytest.mark.full
@pytest.mark.parametrize(
    ("group", "config"),
    [
        ("algo", "_target_: own_service.refuse\nkey: {}"),
        ("dataset", "_target_: own_service.refuse\nkey: {}"),
        ("metric", "mine:\n  _target_: own_service.refuse\n  key: {}"),
    ],
)
def test_an_error_does_not_show_a_secret(run, add, add_code, monkeypatch, group, config):
    monkeypatch.setenv("API_KEY", "4f9a/77+e1=")
    add_code("conf/own_service.py", REFUSING)
    add(f"{group}/mine", config.format(REFERENCE))
    error = run(f"{group}=mine").error
    assert f"{REFERENCE} at /?key={REFERENCE}" in error


@pytest.mark.full
def test_a_path_among_a_metrics_settings_is_shortened_too(run, add, add_code, tmp_path):
    add_code("conf/own_metric.py", "def score(y, labels, file): return 1")
    add("metric/mine", "mine: {_target_: own_metric.score, file: null}")
    asked = "metric=mine", f"metric.mine.file={tmp_path}/private/weights.npz"
    assert run("-m", "dataset=iris", "algo.alpha=0.1,0.2", "seeds=2", *asked).error == ""
    assert set(files_with("private", "out")) == {"runs.csv", "runs.json"}


@pytest.mark.full
def test_tables_give_a_files_name_and_the_rows_its_path(run, tmp_path):
    Path("private").mkdir()
    Path("private/my table.csv").write_text(TABLE)
    asked = "dataset=file", f"dataset.path={tmp_path}/private/my table.csv", "dataset.label=c"
    assert run(*asked, "algos=[kmeans,gmm]", "seeds=2", f"output={tmp_path}/out").error == ""
    assert sorted(files_with("private", "out")) == ["runs.csv", "runs.json"]
    assert {"single_table.tex", "report.html"} < {*files_with("my table.csv", "out")}
    assert files_with(f"{tmp_path}/out", "out") == []


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("file path=/home/ann/a.csv label=c", "file path=a.csv label=c"),
        ('file path="/home/ann/my data/a b.csv" k=2', 'file path="a b.csv" k=2'),
        (r"C:\Users\ann\a.csv", "a.csv"),
        ("~/data/a.csv and /srv/b.csv", "a.csv and b.csv"),
        ("mine url=file:///home/ann/a.csv k=cache:/srv/b", "mine url=file:a.csv k=cache:b"),
        ("mine folder=/home/ann/model/ k=2", "mine folder=model/ k=2"),
        ("data/a.csv", "data/a.csv"),
        ("variant/own_tail m=1/2", "variant/own_tail m=1/2"),
        ("See https://example.org/data/a.csv", "See https://example.org/data/a.csv"),
    ],
)
def test_only_an_absolute_path_loses_its_folders(text, short):
    assert shortened(text) == short


def test_our_own_records_name_no_folder_of_a_machine():
    records = [*ROOT.glob("results/**/runs.json")]
    texts = {record: record.read_text("utf-8") for record in records}
    assert len(records) > 10
    assert [x for x in records if re.search(r"[=\"]/(tmp|home|work|var|Users)/", texts[x])] == []


@pytest.mark.full
def test_no_copy_of_standard_input_stays():
    asked = "dataset=file", "dataset.path=-", "dataset.label=c", "algo=kmeans", "seeds=1"
    assert run_py(*asked, input=TABLE).returncode == 0
    assert files_with(TABLE.splitlines()[5], cache_folder(), ".") == []
