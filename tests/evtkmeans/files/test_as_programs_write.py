"""The tables in `tables/`, which are invented, and others of their kinds."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from evtkmeans._files import errors, reader
from evtkmeans._files.columns.features import choose_features
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans.metrics import clustering_accuracy
from tests.support import labels

TABLES = Path(__file__).with_name("tables")
SHOPS = pd.read_csv(TABLES / "clean.csv", index_col="shop")
THREE_EIGHTS = np.repeat([0, 1, 2], 8)


@pytest.fixture
def run(command, tmp_path):
    shutil.copytree(TABLES, tmp_path, dirs_exist_ok=True)
    return command


def matrix(raw, **options):
    table = reader.parse(raw.encode() if isinstance(raw, str) else raw, Options(**options))
    return resolve_missing(table, choose_features(table), "error")[0]


@pytest.mark.parametrize(
    ("name", "width"),
    [
        ("clean.csv", 3),
        ("measurements-named-like-codes.csv", 3),
        ("pandas-default.json", 3),
        ("pandas-table.json", 3),
        ("hidden-sheet.xlsx", 3),
        ("comments.arff", 3),
        ("three-header-rows.csv", 3),
        ("dollars-as-text.xlsx", 3),
        ("embeddings.parquet", 48),
    ],
)
def test_a_table_gives_its_three_clusters_of_eight(run, name, width):
    status, rows, messages = run(f"cluster {name} -k 3 --save m.json")
    assert (status, clustering_accuracy(THREE_EIGHTS, labels(rows))) == (0, 1)
    assert f"Columns used ({width})" in messages
    assert "Warning" not in messages
    assert run(f"predict m.json {name}")[1] == rows


def test_a_row_without_any_number_is_not_imputed(run):
    rows = run("cluster rows-without-numbers.csv -k 3 --missing impute")[1]
    assert [bool(row["cluster"]) for row in rows] == [True] * 24 + [False] * 6


def test_text_is_never_imputed_without_a_word(run):
    line = "cluster labelled-scale-ends.csv -k 2 --missing impute"
    assert "'1 - awful' holds a number" in run(line)[2]
    SHOPS.assign(area=["shut", *SHOPS.area[1:]]).to_csv("in.csv")
    assert "missing values: 'shut'" in run("cluster in.csv -k 3 --missing impute")[2]
    assert "missing values" not in run("cluster in.csv -k 3 --missing impute --na-values Shut")[2]


def test_a_table_in_long_format_is_refused_unless_its_columns_are_named(run):
    long = pd.read_csv("long-format.csv")
    long.rename(columns={"value": "amount"}).to_csv("amounts.csv", index=False)
    pd.concat([long.assign(year=2024, n=3.5), long.assign(year=2025, n=2)]).to_csv("years.csv")
    for name in ("long-format.csv", "amounts.csv", "years.csv"):
        status, _, messages = run(f"cluster {name} -k 3")
        assert status == 1
        assert "a row for each 'indicator'" in messages
    assert run("cluster long-format.csv -k 3 --columns value")[0] == 0


def test_one_measure_of_each_shop_on_each_day_is_clustered(run):
    days = pd.concat(SHOPS[["sales"]].add(n).assign(day=day) for n, day in enumerate("MTW"))
    days.to_csv("in.csv")
    rows = run("cluster in.csv -k 2")[1]
    assert clustering_accuracy(np.tile(THREE_EIGHTS == 1, 3), labels(rows)) == 1


@pytest.mark.parametrize("orient", ["columns", "index"])
def test_json_whose_orientation_cannot_be_told_gets_a_question(orient):
    text = pd.DataFrame(SHOPS.to_numpy()).to_json(orient=orient)
    with pytest.raises(InputError, match="--orient"):
        matrix(text)
    assert matrix(text, orient=orient).tolist() == SHOPS.to_numpy().tolist()


def test_arff_takes_spaces_and_keeps_a_quoted_per_cent_sign():
    head = "@relation r\n@attribute n string % name\n@attribute x real\n@attribute y real\n@data\n"
    assert matrix(head + "'5% a' 1.5 2 % it's one\nb\t3, 4\n").tolist() == [[1.5, 2], [3, 4]]


def test_large_sparse_arff_stays_sparse_or_is_refused_at_once(monkeypatch):
    head = "".join(f"@attribute w{i} numeric\n" for i in range(1000)) + "@attribute c {a,b}\n"
    text = f"@relation r\n{head}@data\n" + "".join(f"{{{i} 2.5, 1000 b}}\n" for i in range(300))
    X = matrix(text)
    assert sparse.issparse(X)
    np.testing.assert_array_equal(X.toarray(), 2.5 * np.eye(300))
    monkeypatch.setattr(errors, "MAX_CELLS", 300_000)
    with pytest.raises(InputError, match="more cells than the limit"):
        matrix(text + "{x}")


def _saved(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


WRITERS = {
    "csv": lambda frame: frame.to_csv(),
    "csv without an index": lambda frame: frame.to_csv(index=False),
    "parquet": lambda frame: _saved(frame.to_parquet),
    "xlsx": lambda frame: _saved(frame.to_excel),
    "json lines": lambda frame: frame.to_json(orient="records", lines=True),
    **{
        f"json {way}": lambda frame, way=way: frame.to_json(orient=way)
        for way in ("columns", "index", "split", "records", "table", "values")
    },
}
INDICES = {
    "default": lambda n: range(n),
    "filtered": lambda n: range(3, 3 + 7 * n, 7),
    "names": lambda n: [f"row {chr(97 + i % 26) * (1 + i // 26)}" for i in range(n)],
    "dates": lambda n: pd.date_range("2024-01-01", periods=n),
}


@st.composite
def frames(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(3, 40)), draw(st.integers(1, 12))
    X = (rng.normal(3, 1, shape) * 10.0 ** rng.integers(0, 5, shape[1])).round(4)
    names = [f"{draw(st.sampled_from(['x', 'Größe ', 'cod_']))}{i}" for i in range(shape[1])]
    frame = pd.DataFrame(X, INDICES[draw(st.sampled_from([*INDICES]))](len(X)), names)
    return (frame.assign(note="text") if draw(st.booleans()) else frame), X


@pytest.mark.filterwarnings("ignore:The default formatting of datetime")  # Users' files have it.
@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=25)
@given(frames())
def test_what_pandas_writes_comes_back_or_gets_a_question(writer, table):
    frame, X = table
    try:
        found = matrix(WRITERS[writer](frame))
    except InputError as error:
        question = str(error)
    else:
        np.testing.assert_allclose(found, X, rtol=1e-12)
        return
    assert "pass --" in question
    assert writer in {"json columns", "json index", "json values"}


def test_a_frame_with_more_columns_than_rows_is_not_transposed():
    wide = SHOPS.T.reset_index(drop=True)
    assert matrix(wide.to_json()).tolist() == wide.to_numpy().tolist()
    assert matrix(json.dumps(SHOPS.to_dict("index"))).shape == (24, 3)
