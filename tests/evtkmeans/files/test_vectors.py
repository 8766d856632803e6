"""What counts as a vector, which way round a file is read, and names in two rows."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse
from scipy.io import mmwrite
from sklearn.datasets import dump_svmlight_file, make_blobs

from datasets.dataset import DataUnavailableError
from datasets.file import load_file
from evtkmeans import load_model
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.prepared import prepare
from evtkmeans._files.reader import read_table
from evtkmeans._files.scaling import guarded_scaler
from tests.support import ROOT, labels

X, GROUPS = make_blobs(30, 32, centers=3, random_state=0)
X = X.round(3)
WORDS = [f"{a}{b}x" for a in "abcdef" for b in "abcde"]
NUMBERS = [str(n) for n in np.random.default_rng(0).choice(9000, 30, replace=False)]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name="in", **settings):
    options = Options(**settings)
    return prepare(read_table(name, options), options)


def write_text(text):
    Path("in").write_text(text, "utf-8")


def write_with(write):
    buffer = io.BytesIO()
    write(buffer)
    Path("in").write_bytes(buffer.getvalue())


def lines(keys, X):
    return "".join(f"{key} {' '.join(map(str, row))}\n" for key, row in zip(keys, X, strict=True))


def keyed(keys, X):
    return dict(zip(keys, X.tolist(), strict=True))


def listed(keys, X):
    return pd.DataFrame({"id": keys, "v": X.tolist()})


def tensors(keys, X):
    column = pa.FixedShapeTensorArray.from_numpy_ndarray(np.ascontiguousarray(X))
    pq.write_table(pa.table({"id": keys, "v": column}), "in")


AS_LISTS = {
    "Parquet": lambda keys, X: listed(keys, X).to_parquet("in"),
    "tensors": tensors,
    "JSON lines": lambda keys, X: listed(keys, X).to_json("in", orient="records", lines=True),
    "CSV": lambda keys, X: listed(keys, X).to_csv("in", index=False),
    "CSV with no header": lambda keys, X: listed(WORDS, X).to_csv("in", index=False, header=False),
    "pairs": lambda keys, X: write_text(json.dumps([*keyed(WORDS, X).items()])),
}
WRITERS = AS_LISTS | {
    "word2vec": lambda keys, X: write_text(f"{len(X)} {X.shape[1]}\n{lines(keys, X)}"),
    "GloVe": lambda keys, X: write_text(lines(keys, X)),
    "columns": lambda keys, X: pd.DataFrame(X, keys).add_prefix("e").to_csv("in", index_label="n"),
    "keyed JSON": lambda keys, X: write_text(json.dumps(keyed(keys, X))),
    "wrapped": lambda keys, X: write_text(json.dumps({"model": "m", "all": keyed(keys, X)})),
    "keyed npz": lambda keys, X: write_with(lambda to: np.savez(to, **keyed(WORDS, X))),
}


@pytest.mark.parametrize("keys", [WORDS, NUMBERS], ids=["words", "numbers"])
@pytest.mark.parametrize("writer", WRITERS)
def test_names_with_their_vectors_are_read_alike_in_every_format(writer, keys):
    WRITERS[writer](keys, X)
    rows = read()
    assert [*map(len, rows.features.vectors.values())] == [32]
    np.testing.assert_array_equal(guarded_scaler(rows).transform(rows.recoded), X)


@pytest.mark.parametrize("writer", AS_LISTS)
def test_a_short_list_gives_ordinary_columns(writer):
    AS_LISTS[writer](WORDS, X[:, :2])
    rows = read()
    assert not rows.features.vectors
    np.testing.assert_array_equal(rows.read, X[:, :2])
    np.testing.assert_allclose(guarded_scaler(rows).scale_, X[:, :2].std(axis=0))


def test_citations_stay_text_and_one_odd_list_is_named():
    write_text('x,cited\n1.5,"[3, 7]"\n4,"[2, 9]"\n')
    assert read().features.names == ["x"]
    write_text(json.dumps(keyed(WORDS, X) | {"short": [1.5]}))
    with pytest.raises(InputError, match="but 'short' does not"):
        read()


def test_numbered_measurements_in_their_own_units_are_no_vector():
    write_with(lambda to: np.save(to, X * np.geomspace(0.01, 1000, 32)))
    assert not read().features.vectors


def test_a_vector_keeps_its_scale_and_comes_out_whole(command):
    frame = listed(WORDS, X).assign(size=X[:, 0] * 9)
    frame.to_parquet("in")
    command("cluster in -k 3 --save m.json -o out.parquet")
    assert load_model("m.json")[0].scale_ == pytest.approx([frame["size"].std(ddof=0)] + [1] * 32)
    assert [*pd.read_parquet("out.parquet")] == [*frame, "cluster", "covering_probability"]
    assert "used (1)" in command("cluster in -k 3 --ignore v")[2]
    assert "used (32)" in command("cluster in -k 3 --columns v")[2]


def test_places_are_no_vector_and_their_addresses_are_no_text(command):
    urls = [f"https://example.org/events/page/{word}" for word in WORDS]
    listed(WORDS, X[:, :3]).assign(url=urls).to_json("in", orient="records")
    messages = command("cluster in -k 3")[2]
    assert "used (3)" in messages
    assert not [word for word in ("vector", "Telling") if word in messages]


def test_lists_under_keys_are_columns_unless_they_are_vectors_and_in_doubt_it_asks():
    measures = np.abs(X) * np.geomspace(1, 1e6, 30)[:, None]
    for keys, values in [(WORDS[:3], X[:3]), (WORDS, measures)]:
        write_text(json.dumps(keyed(keys, values)))
        np.testing.assert_array_equal(read().read, values.T)
        np.testing.assert_array_equal(read(orient="index").read, values)
    for values in (np.tile(X, 2), np.abs(X), X[:, :2]):
        write_text(json.dumps(keyed(WORDS, values)))
        with pytest.raises(InputError, match="--orient"):
            read()
        np.testing.assert_array_equal(read(orient="index").read, values)
        np.testing.assert_array_equal(read(orient="columns", keep_totals=True).read, values.T)


COUNTS = np.abs(X[:, :6]).round(1)
GENES = pd.DataFrame(COUNTS.T, pd.Index([*"uvwxyz"], name="gene"), WORDS)
SIDEWAYS = {
    "CSV": lambda: GENES.to_csv("in"),
    "decimal commas": lambda: GENES.to_csv("in", sep=";", decimal=","),
    "R": lambda: GENES.to_csv("in", sep="\t", index_label=False),
    "annotated": lambda: GENES.assign(kind="coding").to_csv("in"),
    "a total": lambda: pd.concat([GENES, GENES.sum().to_frame("Total").T.round(1)]).to_csv("in"),
    "numbered": lambda: GENES.set_index(
        pd.Index([8, 3, 9, 1, 7, 2], name="id"), append=True
    ).to_csv("in"),
    "no names": lambda: np.savetxt("in", COUNTS.T),
    "xlsx": lambda: write_with(GENES.to_excel),
    "Parquet": lambda: GENES.to_parquet("in"),
    "JSON": lambda: GENES.reset_index().to_json("in", orient="records"),
    "npy": lambda: write_with(lambda to: np.save(to, COUNTS.T)),
    "mtx": lambda: write_with(lambda to: mmwrite(to, sparse.coo_array(COUNTS.T))),
    "npz": lambda: write_with(lambda to: sparse.save_npz(to, sparse.csr_array(COUNTS.T))),
    "LIBSVM": lambda: write_with(lambda to: dump_svmlight_file(COUNTS.T, np.zeros(6), to)),
}


@pytest.mark.parametrize("writer", SIDEWAYS)
def test_any_format_can_be_transposed(writer):
    SIDEWAYS[writer]()
    found = load_file("in", k=3, transpose=True, standardise=False).X
    np.testing.assert_array_equal(found, COUNTS)


def test_a_transposed_file_is_labelled_by_its_columns_names_and_predict_remembers(command):
    GENES.assign(length=range(100, 700, 100)).to_csv("in")
    _, rows, messages = command("cluster in -k 3 --transpose --ignore length,z --save m.json")
    assert [row["column"] for row in rows] == WORDS
    assert "used (5): u, v, w, x, y" in messages
    GENES.to_csv("in")
    GENES.T.to_csv("upright")
    assert labels(command("predict m.json in")[1]) == labels(rows)
    assert labels(command("predict m.json upright --no-transpose")[1]) == labels(rows)


def test_a_row_of_classes_becomes_their_column():
    pd.concat([pd.DataFrame([np.array([*"abc"])[GROUPS]], ["kind"], WORDS), GENES]).to_csv("in")
    assert load_file("in", label="kind", transpose=True).y.tolist() == GROUPS.tolist()


def test_an_empty_column_of_a_matrix_keeps_its_place():
    write_text("%%MatrixMarket matrix coordinate real general\n2 4 2\n1 1 5\n2 3 7\n")
    assert read(transpose=True).read.toarray().tolist() == [[5, 0], [0, 0], [0, 7], [0, 0]]
    assert "--transpose" in read().table.notes[0]


def test_the_harness_gets_the_matrix_that_the_command_clusters(command):
    rare = np.where(np.arange(30) < 2, "rare", "usual")
    listed(WORDS, X).assign(size=X[:, 0] * 9, kind=rare).to_parquet("in")
    command("cluster in -k 3 --categories --save m.json")
    by_the_command = load_model("m.json")[0]
    recoded = read(categories=True).recoded
    expected = (recoded - by_the_command.mean_) / by_the_command.scale_
    np.testing.assert_allclose(load_file("in", k=3, categories=True).X, expected)
    assert np.linalg.norm(expected[0, -2:] - expected[-1, -2:]) == pytest.approx(2)
    plain = load_file("in", k=3, categories=True, standardise=True).X
    assert plain[:, -2:].var(axis=0).sum() == pytest.approx(1)
    assert load_file("in", k=3, standardise=True).X.std(axis=0) == pytest.approx(1)


@pytest.mark.parametrize("wrong", [{"orient": "up"}, {"skip_rows": -1}, {"log": "?"}, {"sep": 1}])
def test_a_setting_is_checked_as_the_option_is(wrong):
    GENES.to_csv("in", sep="\t")
    assert load_file("in", k=2, delimiter="tab", ignore="aax,abx").X.shape == (6, 28)
    with pytest.raises(DataUnavailableError, match=next(iter(wrong))):
        load_file("in", k=2, **wrong)


BODY = lines(WORDS, X[:, :4]).replace(" ", ",")


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            "Who,Shop,,Site,\n,Price,Speed,Price,Speed",
            "Shop Price,Shop Speed,Site Price,Site Speed",
        ),
        ("A survey\n,A,A,B,B\n,x,y,x,y\nwho,,,,", "A x,A y,B x,B y"),
        (",Size,,Mass,\nwho,low,high,mean,sd", "Size low,Size high,Mass mean,Mass sd"),
        ("Who,Age,Score,,Total\n,,A,B,", "Age,Score A,Score B,Total"),
        ("Region,2020,2020,2021,2021\n,m,f,m,f", "2020 m,2020 f,2021 m,2021 f"),
        ("Who,Men,,Women\n,2019,2020,2019,2020", "Men 2019,Men 2020,Women 2019,Women 2020"),
        ("#,Shop,,Site\n,a,b,a,b", "Shop a,Shop b,Site a,Site b"),
        ("Source,ONS,,,\nwho,a,b,c,d", "a,b,c,d"),
        ("who,a,b,c,d\n,kg,m,s,h", "a,b,c,d"),
    ],
)
def test_two_rows_of_names_are_joined_where_one_spans_the_other(header, names):
    write_text(f"{header}\n{BODY}")
    rows = read()
    assert rows.features.names == names.split(",")
    np.testing.assert_array_equal(rows.read, X[:, :4])


def test_a_joined_name_answers_to_its_lower_row_too():
    write_text(f"Who,Shop,,Site,\n,Price,Speed,Price,Speed\n{BODY}")
    assert read(columns=["Price_2,shop speed"]).features.names == ["Site Price", "Shop Speed"]


@pytest.mark.parametrize("name", ["two-rows.csv", "nodes.vec", "keyed.json", "places.jsonl"])
def test_a_model_of_release_1_0_reads_its_file_as_it_did(command, name):
    path = ROOT / "tests" / "evtkmeans" / "released" / "a423a9a" / "command" / name
    Path("in").write_bytes(path.read_bytes())
    Path("model").write_bytes(path.with_suffix(".model.json").read_bytes())
    rows = command("predict model in")[1]
    then = pd.read_csv(path.with_suffix(".answers.csv"))
    assert labels(rows) == then.cluster.tolist()
    assert [float(x["covering_probability"]) for x in rows] == pytest.approx(then.iloc[:, 1])


def test_a_transposed_model_of_release_1_1_reads_its_file_as_it_did(command):
    folder = ROOT / "tests" / "evtkmeans" / "released" / "533d884" / "command"
    Path("in").write_bytes((folder / "genes.csv").read_bytes())
    Path("model").write_bytes((folder / "genes.model.json").read_bytes())
    rows = command("predict model in")[1]
    then = pd.read_csv(folder / "genes.answers.csv")
    assert [x["column"] for x in rows] == then.column.tolist()
    assert labels(rows) == then.cluster.tolist()
    for name in ("covering_probability", "outlier_pvalue"):
        assert [float(x[name]) for x in rows] == pytest.approx(then[name])
