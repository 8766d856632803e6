"""`reuse=FOLDER` takes a recorded run only where making it again would give the same."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.support import ROOT

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

FEW = "dataset=iris", "algos=[kmeans,dbscan]", "seeds=2", "metric=acc"
REUSING = """# @package _global_
reuse: old
experiment: {_target_: experiments.compare.compare, name: mine, title: T, datasets: [], algos: []}
"""
METHOD = "from sklearn.cluster import KMeans\nclass Mine(KMeans): version = {}"


def sources(done):
    folders = done.rows.get("reused_from", [None] * len(done.rows))
    return [folder if pd.notna(folder) else "made" for folder in folders]


def test_a_new_method_costs_only_its_own_runs_and_gives_the_same_tables(run, add):
    add("algo/mine", "_target_: sklearn.cluster.Birch")
    asked = "dataset=heart", "algos=[kmeans++,gmm,dbscan,mine]"
    done = run(*asked, f"reuse={ROOT / 'results/table1'}", "store=store")
    assert len(list(Path("store").rglob("*.npz"))) == 1
    for text in (done.out, Path("out/single_table.tex").read_text("utf-8")):
        assert "Runs taken from table1: k-means++, GMM, DBSCAN on heart." in text
    reused = [pd.read_csv(f"out/single{end}.csv") for end in ("", "_paired")]
    assert set(reused[1].against) == {"kmeans++", "gmm", "dbscan"}
    run(*asked)
    for end, table in zip(("", "_paired"), reused, strict=True):
        pd.testing.assert_frame_equal(table, pd.read_csv(f"out/single{end}.csv"), atol=1e-3)


@pytest.mark.parametrize(
    ("change", "reason", "expected"),
    [
        ("seeds=3", "lacks their seeds", ["old", "old", "made", "old"]),
        ("seeds=[1]", "", ["old", "old"]),
        ("metric=[acc,nmi]", "lacks the metric nmi", ["made"] * 3),
        ("protocol=reconstructed", "has them under the fair protocol", ["made"] * 3),
        ("force=true", "", ["made"] * 3),
        ("k=2", "", ["made"] * 3),
    ],
)
def test_a_run_that_does_not_agree_is_made_again(run, change, reason, expected):
    run(*FEW, "output=old")
    done = run(*FEW, change, "reuse=old")
    assert (done.error, sources(done)) == ("", expected)
    assert ("are made again" in done.err, reason in done.err) == (bool(reason), True)


@pytest.mark.parametrize(
    ("column", "value", "reason"),
    [
        ("data_digest", "another", "has other data"),
        ("data_digest", "", "has no digest of its data"),
        ("settings", "init=random n_init=2", "has n_init=2 where they now have n_init=1"),
        ("status", "failed", "has them as failed"),
    ],
)
def test_a_record_of_something_else_is_not_taken(run, column, value, reason):
    run(*FEW, "output=old")
    pd.read_csv("old/runs.csv").assign(**{column: value}).to_csv("old/runs.csv", index=False)
    done = run(*FEW, "reuse=old")
    assert sources(done) == ["made"] * 3
    assert f"on iris are made again, because old {reason}" in done.err
    assert "runs.csv was edited" in done.err
    assert "No run was taken from old." in done.err


def test_ones_own_code_is_taken_only_while_it_is_unchanged(run, add, add_code):
    add("algo/mine", "_target_: own_method.Mine")
    add("metric/own", "own: {_target_: own_metric.score}")
    add_code("conf/own_method.py", METHOD.format(1))
    add_code("conf/own_metric.py", "def score(y, labels): return 278176517.44")
    asked = "dataset=iris", "algos=[mine,kmeans]", "seeds=1", "metric=own"
    run(*asked, "output=old")
    done = run(*asked, "reuse=old")
    assert (sources(done), done.rows.own[0]) == (["old", "old"], 278176517.44)
    add_code("conf/own_method.py", METHOD.format(2))
    assert sources(run(*asked, "reuse=old")) == ["made", "old"]
    add_code("conf/own_metric.py", "def score(y, labels): return 2")
    assert run(*asked, "reuse=old").rows.own.tolist() == [2, 2]


def test_each_folder_of_a_list_gives_what_it_has(run):
    run(*FEW, "algos=[kmeans]", "output=1.10")
    run(*FEW, "output=my runs")
    done = run(*FEW, "reuse=[1.10,my runs]")
    assert sources(done) == ["1.10", "1.10", "my runs"]
    notes = ["Runs taken from 1.10: k-means on iris.", "Runs taken from my runs: DBSCAN on iris."]
    run("replay=out")
    assert all(note in Path("out/single.md").read_text("utf-8") for note in notes)


def test_a_check_never_reuses(run, add):
    run(*FEW, "output=old")
    pd.read_csv("old/runs.csv").assign(acc=0.123).to_csv("old/runs.csv", index=False)
    add("experiment/mine", REUSING)
    assert run(*FEW, "experiment=mine").rows.acc.tolist() == [0.123] * 3
    assert "drifted" in run("check=out", "experiment=mine").error
    shutil.rmtree("old")
    assert "drifted" in run("check=out").error
    assert "reuse would have no effect on a check" in run("check=out", "reuse=out").error


def test_our_own_results_are_not_published_from_reused_runs(run):
    run(*FEW, "output=old")
    assert "as it was, because reuse" in run("dataset=iris", "reuse=old", "publish=results").err
    assert "there is no" in run(*FEW, "reuse=absent").error
    assert "times its fits" in run("experiment=table2", "reuse=old").error
