"""A check passes only if the experiment, as its config is today, still gives the recorded table."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments import tuning
from tests.support import ROOT

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

WARD = "_target_: sklearn.cluster.AgglomerativeClustering\n"
TUNED = "dataset=wine", "algo=linkage", "tune=acc", "metric=acc"
TABLE = {
    "_target_": "experiments.compare.compare",
    "title": "Mine",
    "datasets": ["iris", "wine"],
    "algos": ["kmeans", "gmm"],
    "metrics": ["acc"],
    "seeds": 2,
}
CLOUDS = """
import sys
from sklearn.datasets import make_blobs

def load(folder):
    {}
    return make_blobs(60, random_state=0)
"""


@pytest.fixture
def add_table(add):
    def add_table(name="mine", **changes):
        add(f"experiment/{name}", json.dumps(TABLE | {"name": name} | changes))

    return add_table


@pytest.fixture
def published(run, add_table):
    for name in ("mine", "other"):
        add_table(name)
        assert run(f"experiment={name}", "publish=kept").error == ""


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ("[single, average]", "has linkage=ward for linkage tune=acc on wine, but tuning now"),
        ("[single, ward, average]", "lacks runs that its experiment has today: linkage linkage=av"),
    ],
)
def test_another_grid_fails(run, add, grid, cause):
    add("algo/linkage", WARD + "about: {grid: {linkage: [single, ward]}}")
    run(*TUNED)
    assert run("check=out").error == ""
    add("algo/linkage", WARD + f"about: {{grid: {{linkage: {grid}}}}}")
    assert cause in run("check=out").error


def test_tuning_chooses_again(run, add, monkeypatch):
    def worst(search, dataset, algos, metric):
        return search.rows.groupby("algo")[metric].mean().idxmin()

    add("algo/linkage", WARD + "about: {grid: {linkage: [single, ward]}}")
    run(*TUNED)
    monkeypatch.setattr(tuning, "best", worst)
    assert "but tuning now chooses linkage=single." in run("check=out").error


@pytest.mark.parametrize(
    ("changes", "causes"),
    [
        ({"algos": ["kmeans", "gmm", "fcm"]}, ["has today: fcm on iris, wine."]),
        ({"algos": ["kmeans"]}, ["lacks today: gmm on iris, wine."]),
        ({"datasets": ["iris", "digits"]}, ["has today: kmeans, gmm on digits.", "gmm on wine."]),
        ({"seeds": 3}, ["has today: the seed 2 of kmeans, gmm on iris, wine."]),
        ({"metrics": ["acc", "nmi"]}, ["differ in the metrics nmi."]),
    ],
)
def test_what_is_on_one_side_alone_fails_and_is_named(run, add_table, changes, causes):
    add_table()
    run("experiment=mine", "publish=kept")
    add_table(**changes)
    for narrowing in ([], ["dataset=iris", "algo=kmeans", "seeds=1"]):
        error = run("check=kept", *narrowing).error
        assert [cause for cause in causes if cause not in error] == []


@pytest.mark.usefixtures("published")
def test_rows_at_the_top_of_a_published_folder_hide_no_experiment(run):
    run("dataset=iris", "algo=kmeans", "seeds=1")
    for name in ("runs.csv", "runs.json"):
        shutil.copy(Path("out", name), "kept")
    assert "in 17 runs of 9 cells" in run("check=kept").out


@pytest.mark.usefixtures("published")
def test_a_removed_experiment_fails(run):
    shutil.rmtree("kept/other")
    assert run("check=kept").error == f"error: {Path('kept/other')} was removed."


@pytest.mark.usefixtures("published")
@pytest.mark.parametrize("manifest", ["{", None])
def test_deleted_rows_fail_whatever_became_of_the_list_of_files(run, manifest):
    rows = pd.read_csv("kept/mine/runs.csv")
    rows[rows.algo != "gmm"].to_csv("kept/mine/runs.csv", index=False)
    Path("kept/.written.json").unlink(missing_ok=True)
    Path("kept/mine/.written.json").unlink()
    if manifest:
        Path("kept/mine/.written.json").write_text(manifest)
    error = run("check=kept").error
    assert "lacks runs that its experiment has today: gmm on iris, wine." in error
    assert (".written.json is damaged" in error) == bool(manifest)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("raise KeyError('broken')", "clouds cannot be loaded: its loader failed: KeyError"),
        ("sys.exit()", "clouds cannot be loaded: its loader failed: it called sys.exit()"),
        ("return make_blobs(60, cluster_std=9, random_state=1)", "1 of 2 cells drifted"),
        ("open('logs/today', 'w')", "clouds cannot be loaded: its loader failed: FileNotFound"),
        ("open(f'{folder}/rows.csv')", ""),
    ],
)
def test_a_partial_check_passes_over_only_absent_data(run, add, add_code, line, cause):
    add("dataset/clouds", "_target_: own_clouds.load\nfolder: data")
    add_code("conf/own_clouds.py", CLOUDS.format("pass"))
    run("datasets=[iris,clouds]", "algo=kmeans", "metric=acc", "seeds=1")
    add_code("conf/own_clouds.py", CLOUDS.format(line))
    done = run("check=out", "partial=true")
    assert cause in done.error
    assert (done.error == "") == ("but lacked clouds" in done.out) == (not cause)


def test_a_partial_check_fails_on_a_download_with_other_values(run, monkeypatch):
    monkeypatch.setenv("EVTKMEANS_DATA", ".")
    asked = f"check={ROOT}/results/table1", "datasets=[sonar,fourclass]", "algo=kmeans", "seeds=1"
    assert run(*asked, "partial=true").error == ""
    Path("fourclass_scale").write_text("+1 1:0.5 2:0.5\n")
    assert "is not the expected data" in run(*asked, "partial=true").error


def test_a_multirun_that_lacks_a_job_fails(run, monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    run("-m", "dataset=fourclass,iris", "algo=kmeans", "metric=acc", "seeds=1")
    assert run("check=out").error == "error: out lacks the job 0 of its command."


def test_a_listed_seed_keeps_an_algorithm_that_takes_none(run, add):
    add("algo/ward", WARD)
    run("dataset=iris", "algos=[ward,kmeans]", "metric=acc", "seeds=4")
    assert "in 2 runs of 2 cells" in run("check=out", "seeds=[3]").out
    add("algo/ward", WARD + "linkage: single")
    assert "1 of 2 cells drifted" in run("check=out", "seeds=[3]").error


@pytest.mark.parametrize(
    ("narrowing", "name"),
    [
        ("algos=[kmeans,gmm]", "gmm"),
        ("datasets=[iris,wine]", "wine"),
        ("metric=[acc,nmi]", "nmi"),
        ("seeds=[1,7]", "the seed 7"),
    ],
)
def test_a_name_that_matches_nothing_is_an_error(run, narrowing, name):
    run("dataset=iris", "algo=kmeans", "metric=acc", "seeds=2")
    assert run("check=out", narrowing).error.endswith(f"it lacks {name}.")


def test_what_was_not_measured_is_counted_and_named(run):
    run("datasets=[iris,wine]", "algos=[kmeans,gmm]", "metric=[acc,nmi]", "seeds=4")
    printed = " ".join(run("check=out", "dataset=iris", "seeds=1", "metric=acc").out.split())
    assert printed == (
        "Not checked in out: 14 of 16 runs, which are the seeds 1 to 3 of kmeans, gmm on iris; "
        "kmeans, gmm on wine. Not checked in out: nmi. Nothing has drifted, in 2 runs of 2 cells."
    )


def test_a_setting_of_the_recorded_command_holds_in_the_check(run):
    run("dataset=heart", "algo=gev_kmeans", "block_sizes.heart=7", "metric=acc", "seeds=2")
    done = run("check=out")
    assert (done.error, done.out) == ("", "Nothing has drifted, in 2 runs of 1 cell.\n")
