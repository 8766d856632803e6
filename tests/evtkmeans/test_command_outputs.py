"""What the command writes keeps its types and its name, or nothing is written."""

import datetime
import decimal
import gzip
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from evtkmeans import load_model
from evtkmeans._atomic import replacing
from evtkmeans._command import fitting
from evtkmeans._files.columns import far_rows
from tests.support import ROOT, labels

X = [0.5, 1.5, 8.5, 9.5]
NOON = datetime.datetime(2024, 2, 29, 12, 30)
HEAVY_TAIL = ROOT / "tests/evtkmeans/files/tables/heavy-tail.csv"
MAIN = "import sys; from evtkmeans._command.main import main; sys.exit(main())"


@pytest.fixture
def run(command):
    pd.DataFrame({"x": X}).to_csv("in.csv", index=False)
    return command


def sheet_rows(name):
    return [row[:-2] for row in openpyxl.load_workbook(name).active.values]


def test_a_workbooks_cells_keep_their_types(run):
    book, midnight = openpyxl.Workbook(), datetime.datetime(2024, 3, 1)
    book.active.append(["x", "when", "time", "mixed"])
    for row in zip(
        X, [NOON, midnight] * 2, [NOON.time()] * 4, [1.25, "shut", True, NOON], strict=True
    ):
        book.active.append(row)
    book.save("in.xlsx")
    run("cluster in.xlsx -k 2 --columns x -o out.xlsx")
    assert sheet_rows("out.xlsx") == [*book.active.values]


def test_parquets_dates_and_decimals_keep_their_types_in_a_workbook(run):
    long = decimal.Decimal("1234567890123456.78")
    columns = {"x": X, "when": [NOON] * 4, "price": [decimal.Decimal("1.25"), long] * 2}
    pq.write_table(pa.table(columns), "in.parquet")
    run("cluster in.parquet -k 2 --columns x -o out.xlsx")
    assert sheet_rows("out.xlsx")[1:3] == [(0.5, NOON, 1.25), (1.5, NOON, str(long))]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_a_year_past_9999_is_carried_through(run, name):
    late = pa.array([300_000_000_000_000] * 4, pa.timestamp("ms"))
    pq.write_table(pa.table({"when": late, "x": X}), "in.parquet")
    assert run(f"cluster in.parquet -k 2 -o {name} --report r.html")[0] == 0
    assert run(f"cluster {name} -k 2")[1][0]["when"].startswith("11476-")


@pytest.mark.parametrize("character", ["\uffff", "\ufffe", "\x0b"])
def test_a_cell_that_no_workbook_can_hold_is_refused(run, character):
    pd.DataFrame({"x": X, "note": f"a{character}b"}).to_csv("in.csv", index=False)
    assert "cannot hold" in run("cluster in.csv -k 2 -o out.xlsx")[2]
    assert not Path("out.xlsx").exists()


@pytest.mark.parametrize("option", ["-o", "--save"])
def test_a_write_protected_file_is_refused(run, option):
    path = Path("old.csv")
    path.write_text("old")
    path.chmod(0o444)
    assert "old.csv: it is write-protected" in run(f"cluster in.csv -k 2 {option} old.csv")[2]
    assert path.read_text() == "old"


def test_no_scratch_files_name_is_shown(run):
    run("cluster in.csv -k 2 -o out.csv.gz")
    assert Path("out.csv.gz").read_bytes()[10:18] == b"out.csv\0"
    assert gzip.decompress(Path("out.csv.gz").read_bytes()).startswith(b"x,cluster")
    with pytest.raises(PermissionError, match=r"'new.csv'"), replacing(Path("new.csv")) as scratch:
        raise PermissionError(13, "Permission denied", str(scratch))


@pytest.mark.full
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_failure_of_standard_output_saves_no_model(run):
    with Path("/dev/full").open("wb") as full:
        line = [sys.executable, "-c", MAIN, "cluster", "in.csv", "-k", "2", "--save", "m.json"]
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), Path("m.json").exists()) == (1, 1, False)


@pytest.mark.parametrize("module", ["numpy", "pyarrow"])
def test_ctrl_c_during_an_import_ends_it_quietly(run, module):
    hook = f"lambda event, x: event == 'import' and x[0] == '{module}' and s.raise_signal(s.SIGINT)"
    code = f"import sys, signal as s; s.signal({signal.SIGINT}, s.default_int_handler); "
    line = [sys.executable, "-c", f"{code}sys.addaudithook({hook}); {MAIN}", "cluster", "in.csv"]
    done = subprocess.run([*line, "-k", "2"], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize(
    "words", ["--help", "cluster in.csv -k 2 --alpha 7", "cluster no.csv -k 2"]
)
def test_help_and_mistakes_import_nothing_slow(run, words):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); " + MAIN
    loaded = subprocess.run(
        [sys.executable, "-c", code, *words.split()], capture_output=True
    ).stdout
    assert b" evtkmeans._command.arguments" in loaded
    assert b" numpy" not in loaded


# The table has one far row. The paper's rule does most harm when that is fitted too.
@pytest.mark.parametrize(("far", "times"), [(np.inf, 10), (far_rows.FAR, 4)])
def test_remote_clusters_capture_no_rows_unless_that_is_asked_for(command, monkeypatch, far, times):
    monkeypatch.setattr(far_rows, "FAR", far)
    errors = []
    for reach in ("", "--reach none", "--reach 1"):
        command(f"cluster {HEAVY_TAIL} -k 5 {reach} --save m.json")
        errors.append(load_model("m.json")[-1].inertia_)
    assert errors[0] < 1.2 * errors[2] < errors[1] / times


def test_auto_passes_over_a_fit_with_an_empty_cluster(run, monkeypatch):
    def three_of_two(estimator, X, notes, n_clusters, **settings):
        model = fitted(estimator, X, notes, n_clusters=n_clusters, **settings)
        model.labels_ = np.array([0, 0, 1, 1] if n_clusters == 3 else [0, 1, 1, 1])
        return model

    fitted = fitting._fitted
    monkeypatch.setattr(fitting, "_fitted", three_of_two)
    _, rows, messages = run("cluster in.csv -k 2:3")
    assert "a cluster is empty\nBest: k = 2" in messages
    assert set(labels(rows)) == {0, 1}


def test_a_constant_column_and_a_numbered_one_are_described_plainly(run):
    pd.DataFrame({"2012": X, "same": 7.5}).to_csv("in.csv", index=False)
    messages = run("cluster in.csv -k 2 --header")[2]
    assert "same (the same in every row)" in messages
    assert "column 2012: 9.00 (5.00)" in messages
