import io
import json
import os
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.image import imread
from sklearn.datasets import dump_svmlight_file, make_blobs
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from evtkmeans import GEVKMeans, GPDKMeans, load_model, save_model
from evtkmeans.metrics import clustering_accuracy
from tests.support import labels

X, CLASSES = make_blobs(120, centers=[[0, 0, 0], [9, 0, 9], [0, 9, 9]], random_state=0)
FRAME = pd.DataFrame(X.round(4), columns=["a", "b", "c"]).assign(
    row=range(120), code="007", note=["=1+1", 'say "a,b"', "@x", "-3"] * 10 + ["text"] * 80
)


@pytest.fixture
def run(command):
    """Run the command beside `in.csv`."""
    FRAME.to_csv("in.csv", index=False)
    return command


def test_the_rows_come_back_in_order_with_two_more_columns(run):
    status, rows, messages = run("cluster in.csv -k 3")
    assert status == 0
    assert list(rows[0]) == [*FRAME, "cluster", "covering_probability"]
    assert [row["row"] for row in rows] == [str(i) for i in range(120)]
    assert [row["note"] for row in rows[:4]] == ["'=1+1", 'say "a,b"', "'@x", "-3"]
    assert {row["code"] for row in rows} == {"007"}
    assert clustering_accuracy(CLASSES, labels(rows)) == 1
    for fact in (
        "(3): a, b, c",
        "row (numbers the rows)",
        "note (text)",
        "0: 40",
    ):
        assert fact in messages


@pytest.mark.parametrize(
    ("options", "model", "columns"),
    [
        ("", [StandardScaler(), GPDKMeans(4, n_init=10, random_state=0)], "abc"),
        (
            "--reach none",
            [StandardScaler(), GPDKMeans(4, reach=None, n_init=10, random_state=0)],
            "abc",
        ),
        (
            "--alpha 0.4 --seed 3 --starts 2 --no-standardise --ignore B",
            [GPDKMeans(4, alpha=0.4, n_init=2, random_state=3)],
            "ac",
        ),
        (
            "--method gev --block-size 2 --columns c,a",
            [StandardScaler(), GEVKMeans(4, block_size=2, n_init=10, random_state=0)],
            "ca",
        ),
    ],
)
def test_the_options_reach_the_library(run, options, model, columns):
    _, rows, _ = run(f"cluster in.csv -k 4 {options}")
    data = FRAME[list(columns)]
    expected = make_pipeline(*model).fit(data)
    assert labels(rows) == expected.predict(data).tolist()
    covering = [float(row["covering_probability"]) for row in rows]
    np.testing.assert_allclose(covering, expected.score_samples(data), atol=1e-9)


def test_a_range_takes_the_best_silhouette(run):
    _, rows, messages = run("cluster in.csv -k 2:6")
    assert set(labels(rows)) == {0, 1, 2}
    assert [line.split()[0] for line in messages.splitlines()[1:7]] == [*"23456", "Best:"]


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FRAME.to_csv().encode())))
    assert labels(run("cluster - -k 3")[1]) == labels(run("cluster in.csv -k 3")[1])


@pytest.mark.parametrize("name", ["out.csv", "out.tsv.gz", "out.xlsx", "out.parquet"])
def test_each_output_can_be_read_again(run, name):
    run(f"cluster in.csv -k 3 -o {name}")
    _, rows, messages = run(f"cluster {name} -k 3")
    assert "(3): a, b, c" in messages
    assert all(row["cluster"] == row["cluster_2"] and row["code"] == "007" for row in rows)
    assert len(rows) == 120


def test_text_stays_text_in_a_workbook(run):
    run("cluster in.csv -k 3 -o out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [(sheet[at].value, sheet[at].data_type) for at in ("A2", "E2", "F2")] == [
        (FRAME.a[0], "n"),
        ("007", "s"),
        ("=1+1", "s"),
    ]


def test_predict_matches_columns_by_name_or_else_by_position(run):
    expected = labels(run("cluster in.csv -k 5 --save m.json")[1])
    FRAME[["note", "c", "a", "b"]].rename(columns=str.upper).to_csv("named.csv", index=False)
    FRAME[["a", "b", "c"]].to_csv("bare.csv", index=False, header=False)
    FRAME[:1].to_csv("one.csv", index=False)
    for name in ("in.csv", "named.csv", "bare.csv"):
        assert labels(run(f"predict m.json {name}")[1]) == expected
    assert labels(run("predict m.json one.csv")[1]) == expected[:1]
    assert load_model("m.json").predict(FRAME[["a", "b", "c"]]).tolist() == expected


def test_predict_remembers_the_decimal_mark_or_asks_for_it(run, tmp_path):
    (tmp_path / "in.tsv").write_text("-a\tb\n1.200\t5\n1.300\t7\n8.200\t2\n9.100\t9\n")
    run("cluster in.tsv -k 2 --decimal , --save m.json -o out.csv")
    expected = pd.read_csv("out.csv").cluster.tolist()
    assert labels(run("predict m.json in.tsv")[1]) == expected
    assert "--decimal" in run("predict m.json out.csv")[2]
    again = run("predict m.json out.csv --decimal ,")[1]
    assert [int(row["cluster_2"]) for row in again] == expected


def test_predict_takes_a_model_that_the_library_saved(run):
    model = GPDKMeans(3, random_state=0).fit(X.round(4))
    save_model(model, "m.json")
    assert labels(run("predict m.json in.csv")[1]) == model.labels_.tolist()


def test_libsvm_stays_sparse_and_gives_the_labels_of_the_dense_file(run, tmp_path):
    dump_svmlight_file(X.round(4), CLASSES, "in.svm", zero_based=False)
    _, rows, _ = run("cluster in.svm -k 3 --save m.json")
    assert labels(rows) == labels(run("cluster in.csv -k 3")[1])
    (tmp_path / "new.svm").write_text("0 1:9 3:9 99999999:1\n")
    assert labels(run("predict m.json new.svm")[1]) == [labels(rows)[list(CLASSES).index(1)]]


@pytest.mark.parametrize("policy", ["skip", "impute"])
def test_rows_with_gaps_stay_in_the_output(run, policy):
    FRAME.assign(b=["", "oops", *FRAME.b[2:]]).to_csv("in.csv", index=False)
    _, rows, messages = run(f"cluster in.csv -k 3 --missing {policy} --save m.json")
    assert [row["b"] for row in rows[:2]] == ["", "oops"]
    assert sum(row["cluster"] == "" for row in rows) == (2 if policy == "skip" else 0)
    assert "2. The first is row 1 (line 2), column 'b'" in messages
    assert run("predict m.json in.csv")[1] == rows


@pytest.mark.parametrize("columns", ["a", "a,b", "a,b,c"])
def test_the_picture_is_drawn_for_any_number_of_columns(run, columns):
    assert run(f"cluster in.csv -k 3 --columns {columns} --plot p.png")[0] == 0
    assert imread("p.png").std() > 0.05


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cluster empty.csv -k 3", "empty"),
        ("cluster in.csv -k 500", "too few"),
        ("cluster in.csv -k 5:2", "must rise"),
        ("cluster in.csv -k 3 --alpha 2", "alpha"),
        ("cluster in.csv -k 3 --block-size 5", "does not apply"),
        ("cluster in.csv -k 3 --columns z", "no column 'z'"),
        ("cluster in.csv -k 3 --columns note", "row 1 (line 2), column 'note'"),
        ("cluster in.csv -k 3 --save out.csv", "also another output"),
        ("cluster in.csv -k 3 --save no/m.json", "no folder"),
        ("cluster in.csv -k 3 --plot p.doc", "--plot"),
        ("cluster in.csv -k 3 --report in.csv", "also an input"),
        ("cluster in.csv -k 3 --report r.pdf", "--report"),
        ("cluster in.csv -k 3 --outliers 5", "between 0 and 1"),
        ("cluster in.csv -k 3 --reach 0.5", "reach"),
        ("cluster out.csv -k 3", "also an input"),
        ("predict in.csv in.csv", "not valid JSON"),
        ("predict newer.json in.csv", "newer"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(run, tmp_path, line, cause):
    (tmp_path / "out.csv").write_text("old")
    (tmp_path / "empty.csv").touch()
    (tmp_path / "newer.json").write_text(json.dumps({"format": "evtkmeans-model", "version": 99}))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, messages = run(f"{line} -o out.csv")
    assert status != 0
    assert cause in messages
    assert messages.count("\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_missing_file_is_named_in_the_systems_own_words(run):
    with pytest.raises(FileNotFoundError) as missing:
        Path("none.csv").stat()
    status, _, messages = run("cluster none.csv -k 3")
    assert status != 0
    assert messages == f"evtkmeans: error: none.csv: {missing.value.strerror}\n"


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_overwritten_through_a_link(run, link):
    with suppress(OSError):
        link("in.csv", "link.csv")
    if not Path("link.csv").exists():  # Windows may refuse, and Wine only pretends.
        pytest.skip("this system makes no such link")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, messages = run("cluster in.csv -k 3 --save link.csv -o out.csv")
    assert status != 0
    assert "also an input" in messages
    assert messages.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_late_failure_writes_none_of_the_files(run, tmp_path):
    FRAME.assign(note="bell \x07").to_csv("in.csv", index=False)
    status, _, messages = run("cluster in.csv -k 3 --save m.json -o out.xlsx")
    assert (status, [path.name for path in tmp_path.iterdir()]) == (1, ["in.csv"])
    assert "cannot hold" in messages


@pytest.mark.parametrize("method", ["gpd", "covering"])
@pytest.mark.parametrize("k", ["auto", "2:5", "3"])
def test_k_is_chosen_and_a_saved_model_labels_alike(run, method, k):
    status, rows, _ = run(f"cluster in.csv -k {k} --method {method} --save m.json")
    assert (status, clustering_accuracy(CLASSES, labels(rows))) == (0, 1)
    assert list(rows[0]) == [*FRAME, "cluster", "covering_probability"]
    assert run("predict m.json in.csv")[1] == rows


@pytest.mark.parametrize("columns", ["a", "a,b", "a,b,c"])
def test_a_covering_is_drawn_and_takes_no_alpha(run, columns):
    line = f"cluster in.csv -k auto --method covering --columns {columns} --plot p.png"
    assert run(line)[0] == 0
    assert imread("p.png").std() > 0
    assert "does not apply" in run(f"{line} --alpha 0.3")[2]
