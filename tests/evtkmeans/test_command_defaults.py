"""With its defaults, the command acts on what it can tell, and stops where it cannot."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs
from sklearn.decomposition import PCA

from evtkmeans import load_model
from evtkmeans._command import fitting
from evtkmeans.metrics import clustering_accuracy
from tests.support import ROOT, labels

TABLES = ROOT / "tests/evtkmeans/files/tables"
X, GROUPS = make_blobs(90, centers=[[20, 50], [28, 50], [20, 58]], random_state=0)
FRAME = pd.DataFrame(X.round(2), columns=["u", "v"])
METHODS = pytest.mark.parametrize("method", ["gpd", "gev", "covering"])


@pytest.fixture
def run(command, tmp_path):
    shutil.copytree(TABLES, tmp_path, dirs_exist_ok=True)
    FRAME.to_csv("in.csv", index=False)
    return command


def n_wrong(rows):
    rows = [row for row in rows if row["cluster"]]
    groups = [row["group"] for row in rows]
    return round(len(rows) * (1 - clustering_accuracy(groups, labels(rows))))


@METHODS
@pytest.mark.parametrize("k", ["4", "auto"])
def test_a_slipped_decimal_point_costs_no_other_row_its_group(run, method, k):
    _, rows, messages = run(f"cluster slipped-decimal-point.csv -k {k} --method {method}")
    assert n_wrong(rows[:7] + rows[8:]) == 0
    assert rows[7]["cluster"]
    assert "too far out to sway the fit: row 8 (line 9)" in messages
    assert "Warning" not in messages


@pytest.mark.parametrize("options", ["-k 3", "-k 2:6", "-k 3 --no-standardise"])
@pytest.mark.parametrize(
    "wild",
    [
        [[400, 380]],
        [[2000, 50]],
        [[300, 50], [-5000, 59], [24, 1e6], [310, 52]],
        [[201, 50], [282, 51], [195, 57], [268, 49], [214, 58]],
    ],
    ids=str,
)
def test_a_few_far_rows_change_no_other_label(run, wild, options):
    expected = labels(run(f"cluster in.csv {options}")[1])
    np.save("in.npy", np.vstack([FRAME, wild]))
    _, rows, messages = run(f"cluster in.npy {options} --keep-totals --report r.html --save m.json")
    assert labels(rows)[:90] == expected
    assert "Warning" not in messages
    assert run("predict m.json in.npy --keep-totals")[1] == rows


@pytest.mark.parametrize("options", ["-k 4", "-k auto", "-k 4 --method covering"])
def test_a_small_far_group_is_a_cluster(run, options):
    np.save("in.npy", np.vstack([X, np.add(X[GROUPS == 0][:5], [300, 0])]))
    rows = run(f"cluster in.npy {options}")[1]
    assert clustering_accuracy([*GROUPS, *[3] * 5], labels(rows)) == 1


@METHODS
@pytest.mark.parametrize("name", ["giant-row-left-out-of-means.csv", "heavy-tail.csv"])
def test_a_chosen_k_gives_what_that_k_gives(run, method, name):
    line = f"cluster {name} --method {method} --starts 2"
    _, chosen, messages = run(f"{line} -k auto --save chosen.json")
    k = re.search(r"Best: k = (\d+)", messages)[1]
    assert run(f"{line} -k {k} --save given.json")[1] == chosen
    assert Path("given.json").read_text() == Path("chosen.json").read_text()


@pytest.mark.parametrize("k", ["2", "auto"])
def test_the_means_are_those_of_the_rows_that_are_written(run, k):
    line = f"cluster giant-row-left-out-of-means.csv -k {k} -o out.csv --report r.html --plot p.png"
    messages = run(line)[2]
    out = pd.read_csv("out.csv")
    assert sorted(out.cluster.value_counts()) == [15, 45]
    for _, people in out.groupby("cluster").people:
        assert f"people {people.mean():,.0f} ({out.people.mean():,.0f})" in messages
        assert f">{people.mean():,.0f}\n" in Path("r.html").read_text("utf-8")


@pytest.mark.parametrize("shape", [(3, 4), (5, 5), (20, 1)])
def test_auto_widens_its_range(command, shape):
    places = [(12 * i, 12 * j) for i in range(shape[0]) for j in range(shape[1])]
    blobs, groups = make_blobs(12 * len(places), centers=places, random_state=0)
    np.save("in.npy", blobs)
    _, rows, messages = command("cluster in.npy -k auto --no-standardise --starts 4")
    assert clustering_accuracy(groups, labels(rows)) == 1
    assert "Warning" not in messages


def test_auto_stops_once_the_score_has_fallen(run):
    assert re.search(r"\n  10  0\.\d+\nBest: k = 3\n", run("cluster in.csv -k auto")[2])


def test_a_best_k_at_an_end_of_its_range_is_doubted(run, monkeypatch):
    doubted = [k for k in ("2:3", "3:5", "2:4") if "at an end" in run(f"cluster in.csv -k {k}")[2]]
    assert doubted == ["2:3", "3:5"]
    monkeypatch.setattr(fitting, "MOST_AUTO_K", 3)
    assert "k = 3 is at an end" in run("cluster in.csv -k auto")[2]


@pytest.mark.parametrize("code", ["-999.0", "-999.9", "9999", "-200"])
def test_a_code_is_a_missing_value(run, code):
    Path("in.csv").write_text(Path("minus-999.csv").read_text().replace("-999.0", code))
    status, _, messages = run("cluster in.csv -k 4")
    assert status == 1
    assert f"row 4 (line 5), column 'u': {code.removesuffix('.0')} looks like a code" in messages

    _, rows, messages = run("cluster in.csv -k 4 --missing skip --save m.json")
    assert [row["u"] for row in rows if not row["cluster"]] == [code] * 9
    assert n_wrong(rows) == 0
    assert "Taken as codes for a missing value" in messages
    assert run("predict m.json in.csv")[1] == rows
    Path("one.csv").write_text(f"u,v\n{code},50.5\n")
    assert run("predict m.json one.csv")[1][0]["cluster"] == ""
    assert "Cells filled in: 9" in run("cluster in.csv -k 4 --missing impute")[2]


def test_codes_can_be_declared_or_denied(run):
    declared = run("cluster sentinel.csv -k 3 --na-values -9,-999 --missing skip")[1]
    assert declared == run("cluster sentinel.csv -k 3 --missing skip")[1]
    assert sum(bool(row["cluster"]) for row in declared) == 20
    real = run("cluster sentinel.csv -k 3 --na-values none --save m.json")[1]
    assert all(row["cluster"] for row in real)
    assert run("predict m.json sentinel.csv")[1] == real


def test_predict_judges_a_code_by_the_rows_of_the_fit(run):
    FRAME.assign(w=np.arange(90) % 30 * 9.0).to_csv("in.csv", index=False)
    run("cluster in.csv -k 3 --save m.json")
    Path("one.csv").write_text("u,v,w\n20.5,-999,9\n")
    assert "column 'v': -999 looks like a code" in run("predict m.json one.csv")[2]
    FRAME[:6].assign(w=[0, 1, 2, 3, 99, 99]).to_csv("some.csv", index=False)
    assert len(labels(run("predict m.json some.csv")[1])) == 6


def test_a_model_from_before_codes_takes_every_number_as_it_did(run):
    rows = run("cluster minus-999.csv -k 4 --na-values none --save m.json")[1]
    document = json.loads(Path("m.json").read_text())
    del document["reading"]["na_values"]
    Path("m.json").write_text(json.dumps(document))
    assert "looks like a code" in run("predict m.json minus-999.csv")[2]
    Path("m.json").write_text(json.dumps(document | {"version": 5}))
    assert run("predict m.json minus-999.csv")[1] == rows


@pytest.mark.parametrize(
    ("values", "usual", "n_left"),
    [
        ([-99], (0, 400), 199),
        ([-200] * 30, (600, 2000), 170),
        ([-200] * 30, (-5, 40), 170),
        ([-1] * 3, (20, 80), 197),
        ([9999], (0, 900), 199),
        ([-99, -999], (0, 50), 198),
        ([998, 998, 999], (0, 50), 197),
        ([-999] * 10, (0, 2), 190),
        ([99] * 10, (1, 3), 190),
        ([-999] * 10, (0, 900_000), 190),
        ([-120, -110, -100, -130] * 50, (0, 9), 200),
        ([-18] * 30, (2, 9), 200),
        ([97, 98, 99] * 44, (70, 85), 200),
        ([19, 29, 39, 99] * 50, (0, 9), 200),
        ([-1] * 30, (-1, 6), 200),
        ([-4] * 2, (0, 40), 200),
        ([98], (0, 9), 200),
        ([999] * 3, (0, 990), 200),
        ([360] * 30, (12, 60), 200),
        ([0] * 30, (50, 60), 200),
    ],
)
def test_only_a_value_that_lies_apart_is_a_code(command, values, usual, n_left):
    table = np.random.default_rng(0).integers(*usual, (200, 2))
    table[: len(values), 0] = values
    np.save("in.npy", table)
    rows = command("cluster in.npy -k 2 --starts 1 --missing skip")[1]
    assert sum(bool(row["cluster"]) for row in rows) == n_left


@pytest.mark.parametrize("name", ["numbers-that-name.csv", "one-leading-zero.csv"])
def test_just_the_measurements_are_used(run, name):
    _, rows, messages = run(f"cluster {name} -k 4")
    assert n_wrong(rows) == 0
    assert "Columns used (2): u, v\n" in messages


def test_a_column_of_codes_is_listed_and_can_be_asked_for(run):
    assert "left out: cod (codes)" in run("cluster area-code-named-cod.csv -k 2")[2]
    assert "used (2): cod, idh" in run("cluster area-code-named-cod.csv -k 2 --columns cod,idh")[2]


def test_a_forgotten_percent_sign_stops_it_and_a_row_of_dashes_does_not(run):
    assert "'42.04%' and '44.9'" in run("cluster percent-sign-forgotten.csv -k 4")[2]
    FRAME.assign(u=FRAME.u.map("{}%".format)).to_csv("shares.csv", index=False)
    run("cluster shares.csv -k 3 --save m.json -o out.xlsx")
    assert "'u' has no unit, but the model's was in %" in run("predict m.json in.csv")[2]
    assert all(x["cluster"] == x["cluster_2"] for x in run("predict m.json out.xlsx")[1])
    rows = run("cluster units-row-of-dashes.csv -k 3")[1]
    assert clustering_accuracy(np.arange(24) % 3, labels(rows)) == 1


@pytest.mark.parametrize(("values", "options"), [((0, 1), ""), (("no", "yes"), "--categories")])
def test_a_rare_flag_takes_no_cluster_for_itself(run, values, options):
    is_vip = np.arange(90) % 15 == 0
    FRAME.assign(vip=np.where(is_vip, values[1], values[0])).to_csv("in.csv", index=False)
    rows = run(f"cluster in.csv -k 3 {options}")[1]
    assert clustering_accuracy(GROUPS, labels(rows)) == 1


@pytest.mark.parametrize(("prefix", "n_rows"), [("PC", 80), ("axis", 90)])
def test_principal_components_keep_their_proportions(command, prefix, n_rows):
    noise = np.random.default_rng(0).normal(size=(90, 10))
    components = PCA().fit_transform(np.hstack([X, noise]))[:n_rows]
    pd.DataFrame(components.round(3)).add_prefix(prefix).to_csv("in.csv", index=False)
    _, rows, messages = command("cluster in.csv -k 3 --save m.json")
    assert clustering_accuracy(GROUPS[:n_rows], labels(rows)) == 1
    assert "As principal components" in messages
    assert load_model("m.json")[0].scale_ == pytest.approx(components[:, 0].std(), rel=1e-3)


@pytest.mark.parametrize(("numbers", "are_components"), [((3, 2, 1), True), ((36, 34, 32), False)])
def test_named_components_are_numbered_from_the_first(command, numbers, are_components):
    table = np.random.default_rng(0).normal(5, [1, 3, 9], (90, 3))
    table[0, 0] = 500
    pd.DataFrame(table, columns=numbers).add_prefix("PC").to_csv("in.csv", index=False)
    assert ("As principal components" in command("cluster in.csv -k 2")[2]) == are_components


def test_independent_measurements_of_falling_size_are_standardised(command):
    table = np.random.default_rng(0).normal(size=(5000, 4)) * [1000, 100, 10, 1]
    np.save("in.npy", table)
    command("cluster in.npy -k 2 --starts 1 --save m.json -o out.parquet")
    assert load_model("m.json")[0].scale_ == pytest.approx(table.std(axis=0))


@pytest.mark.parametrize("options", ["--ignore name,address", "--columns u,v"])
def test_an_excluded_column_is_not_shown(run, options):
    people = FRAME.assign(
        name=[f"Secret{i}" for i in range(90)],
        address=[f"{i} Hidden Lane, Old Town" for i in range(90)],
    )
    people.loc[0, "u"] = 45
    people.to_csv("in.csv", index=False)
    line = "cluster in.csv -k 3 -o out.csv --report r.html"
    assert "Hidden" in run(line)[2]
    messages = run(f"{line} {options}")[2]
    page = Path("r.html").read_text("utf-8")
    assert 'id="outliers"' in page
    assert not re.search("(?i)secret|hidden", messages + page)
    assert "address" not in page
    assert pd.read_csv("out.csv").name.tolist() == people.name.tolist()


def test_neither_an_excluded_label_nor_a_skipped_line_is_shown(run):
    lines = [f"777{i} 1:{u} 2:{v}\n" for i, (u, v) in enumerate([[45, 50], *X])]
    Path("in.svm").write_text("".join(lines))
    for options, is_shown in [("", True), ("--ignore label", False), ("--columns 1,2", False)]:
        run(f"cluster in.svm -k 3 --report r.html {options}")
        assert ("<td>7770" in Path("r.html").read_text("utf-8")) == is_shown
    Path("in.csv").write_text(FRAME.to_csv(index=False) + "Signed by Secret\n")
    assert "Secret" not in run("cluster in.csv -k 3 --skip-footer 1")[2]
    assert "Line 92 was taken for notes and left out (see" in run("cluster in.csv -k 3")[2]


@pytest.mark.parametrize(
    ("delimiter", "decimal"),
    [(";", ","), (";", "."), ("\t", ","), ("\t", "."), ("|", "."), (" ", "."), (",", ".")],
)
@pytest.mark.parametrize("action", ["cluster in.csv -k 3", "predict m.json in.csv"])
def test_a_text_file_comes_back_as_it_came(run, delimiter, decimal, action):
    run("cluster in.csv -k 3 --save m.json")
    frame = FRAME.assign(town=["Köln, Rhein", "a;b", "Le Mans"] * 30)
    spelling = {"sep": delimiter, "decimal": decimal, "encoding": "cp1252"}
    frame.to_csv("in.csv", index=False, lineterminator="\n", **spelling)
    run(f"{action} --outliers -o out.csv")
    before, after = (Path(name).read_bytes().splitlines() for name in ("in.csv", "out.csv"))
    assert [line.rsplit(delimiter.encode(), 4)[0] for line in after] == before
    out = pd.read_csv("out.csv", **spelling)
    assert out.covering_probability.dtype == out.outlier_pvalue.dtype == float


@pytest.mark.parametrize(
    ("source", "delimiter", "target", "expected"),
    [
        ("in.tsv", "\t", "out.csv", ","),
        ("in.txt", " ", "out.csv", ","),
        ("in.txt", ";", "out.csv", ";"),
        ("in.txt", "\t", "out.txt", "\t"),
        ("in.csv", ";", "out.tsv", "\t"),
    ],
)
def test_a_name_can_ask_for_another_delimiter(run, source, delimiter, target, expected):
    FRAME.to_csv(source, sep=delimiter, index=False)
    run(f"cluster {source} -k 3 -o {target}")
    assert Path(target).read_text().startswith(f"u{expected}v{expected}cluster")


@pytest.mark.parametrize(("cell", "options", "mark"), [("a", "", ","), ("1.5", "--ignore w", ".")])
def test_whole_numbers_take_the_mark_of_the_other_columns_or_of_the_delimiter(
    run, cell, options, mark
):
    FRAME.astype(int).assign(w=cell).to_csv("in.csv", sep=";", index=False)
    rows = run(f"cluster in.csv -k 3 --outliers {options}")[1]
    assert {row["outlier_pvalue"][:2] for row in rows} <= {f"0{mark}", "1"}


def test_an_unlabelled_row_keeps_its_cells_between_spaces(run):
    FRAME.assign(v=["NA", *FRAME.v[1:]]).to_csv("in.txt", sep=" ", index=False)
    run("cluster in.txt -k 3 --missing skip -o out.txt")
    assert pd.read_csv("out.txt", sep=r"\s+").cluster.isna().tolist() == [True] + [False] * 89


def test_no_formula_follows_another_delimiter_unquoted(run):
    FRAME.assign(note="a,=1+1").to_csv("in.csv", sep=";", index=False)
    run("cluster in.csv -k 3 -o out.csv")
    assert Path("out.csv").read_text().count(';"a,=1+1";') == 90


@pytest.mark.parametrize("method", ["gpd", "covering"])
def test_predict_refuses_foreign_rows_that_a_mistake_would_explain(run, method):
    run(f"cluster in.csv -k 3 --method {method} --save m.json")
    FRAME[["v", "u"]].to_csv("swapped.csv", index=False, header=False)
    FRAME.assign(u=FRAME.u * 1000).to_csv("grams.csv", index=False)
    for name, cause in [("swapped.csv", "another order"), ("grams.csv", "the unit of u")]:
        status, rows, messages = run(f"predict m.json {name}")
        assert (status, rows) == (1, [])
        assert cause in messages
        assert {row["outlier"] for row in run(f"predict m.json {name} --outliers")[1]} == {"true"}


@pytest.mark.parametrize("method", ["gpd", "covering"])
def test_predict_labels_rows_that_may_just_be_new(run, method):
    run(f"cluster in.csv -k 3 --method {method} --save m.json")
    (FRAME + 15).to_csv("drifted.csv", index=False)
    status, _, messages = run("predict m.json drifted.csv")
    assert status == 0
    assert "Warning: these rows are unlike those of the fit: 100% lie far" in messages
    for rows in (X[GROUPS > 0], X[:1] + 15):
        np.save("new.npy", rows)
        status, _, messages = run("predict m.json new.npy")
        assert (status, "Warning" in messages) == (0, False)


@pytest.mark.parametrize("method", ["gpd", "covering"])
def test_predict_notices_rows_in_a_larger_or_a_smaller_unit(run, method):
    np.save("in.npy", X)
    run(f"cluster in.npy -k 3 --method {method} --save m.json")
    for factor in (0.01, 1, 100):
        np.save("new.npy", factor * X[GROUPS > 0])
        assert ("unlike those of the fit" in run("predict m.json new.npy")[2]) == (factor != 1)


def test_predict_doubts_a_unit_that_puts_all_rows_into_one_cluster(run):
    grams = np.abs(np.random.default_rng(0).normal([0] * 30 + [900] * 60, 9)).round(1)
    pd.DataFrame({"mass": grams}).to_csv("in.csv", index=False)
    run("cluster in.csv -k 2 --save m.json")
    pd.DataFrame({"mass": grams / 100}).to_csv("new.csv", index=False)
    status, _, messages = run("predict m.json new.csv")
    assert status == 0
    assert "Warning: these rows are unlike those of the fit: the unit of mass" in messages


def test_imputing_is_not_advised_where_it_would_be_refused(run):
    FRAME.assign(u=["<5", *FRAME.u[1:]]).to_csv("in.csv", index=False)
    messages = run("cluster in.csv -k 3")[2]
    assert "--missing skip" in messages
    assert "impute" not in messages


@pytest.mark.parametrize("options", ["", "--missing skip"])
@pytest.mark.parametrize("cells", [["", 20.5], ["shut", "shut"], ["20 kg", "45 lb"]])
def test_predict_advises_only_options_that_it_has(run, cells, options):
    run("cluster in.csv -k 3 --save m.json")
    FRAME[:2].assign(u=cells, site=["a", "b"]).to_csv("new.csv", index=False)
    messages = run(f"predict m.json new.csv {options}")[2]
    assert "'u'" in messages
    assert not re.search("--(ignore|columns|categories)", messages)
