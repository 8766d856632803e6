"""`check=FOLDER` passes on what is unchanged, and fails when it should."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from evtkmeans._core.distributions import GPD
from experiments import output
from tests.support import ROOT

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

SMALL = "datasets=[iris,wine]", "algos=[kmeans,gpd_kmeans++]", "metric=acc", "seeds=4"
WARD = "_target_: sklearn.cluster.AgglomerativeClustering\nlinkage: {}\n"
FAKE = "_target_: tests.experiments.fakes.Fake\nfolder: .\n"
OWN_MODULE = """
import numpy, yaml

class Mine:
    def fit_predict(self, X):
        return (X[:, {}] > 0).astype(int)
"""


def rewrite(folder, change):
    """Change the recorded rows, as other code would have written them."""
    rows = pd.read_csv(Path(folder, "runs.csv")).eval(change)
    output.write(Path(folder), {"runs.csv": rows.to_csv(index=False).encode()}, keep=True)


def lines_of(text):
    return [line.split() for line in text.splitlines()]


def test_runs_are_made_again_and_nothing_is_written(run, add):
    add("algo/fake", FAKE)
    run("dataset=iris", "algo=fake", "seeds=3", "store=store")
    before = {path: path.read_bytes() for path in Path().glob("[os]*/**/*.*")}
    Path("log").unlink()
    done = run("check=out", "store=store")
    assert (done.error, done.out) == ("", "Nothing has drifted, in 3 runs of 1 cell.\n")
    assert set(Path("log").read_text().split()) == {"0", "1", "2"}
    assert {path: path.read_bytes() for path in Path().glob("[os]*/**/*.*")} == before


def test_a_changed_setting_is_a_drift_and_is_named(run, add):
    add("algo/ward", WARD.format("ward"))
    was = run("dataset=iris", "algos=[ward,kmeans]", "metric=acc", "seeds=2").rows.acc[0]
    add("algo/ward", WARD.format("single"))
    done = run("check=out")
    now = run("dataset=iris", "algo=ward", "metric=acc").rows.acc[0]
    assert done.error == "error: 1 of 2 cells drifted."
    row = f"iris ward acc, mean {was:.4f} {now:.4f} ± 0.02 1 of 1"
    assert row.split() in lines_of(done.out)
    assert "ward had linkage=ward, and has linkage=single." in done.out


def test_changed_data_and_a_changed_package_are_named(run, add):
    moons = "_target_: sklearn.datasets.make_moons\nrandom_state: 0\nnoise: {}\n"
    add("dataset/moons", moons.format(0.05))
    run("dataset=moons", "algo=kmeans", "seeds=2")
    facts = json.loads(Path("out/runs.json").read_text("utf-8"))
    facts["environments"][0] |= {"processor": "Abacus (wood)", "versions": {"numpy": "0.9"}}
    output.write(Path("out"), {"runs.json": json.dumps(facts).encode()}, keep=True)
    add("dataset/moons", moons.format(0.9))
    done = run("check=out")
    assert "drifted" in done.error
    for change in ("data of moons are not", "numpy was 0.9, and is", "processor was Abacus (wood)"):
        assert change in done.out


def test_the_users_code_and_its_packages_are_recorded_and_a_change_is_named(run, add, add_code):
    add("algo/mine", "_target_: own_method.Mine\n")
    add_code("conf/own_method.py", OWN_MODULE.format(0))
    run("dataset=iris", "algo=mine", "metric=acc")
    facts = json.loads(Path("out/runs.json").read_text("utf-8"))
    assert facts["own_code"]["own_method"]["commit"] == "not committed"
    assert list(facts["packages"]) == ["PyYAML"]
    add_code("conf/own_method.py", OWN_MODULE.format(-1))
    assert "Your module own_method has changed. It was not committed." in run("check=out").out


def test_a_change_to_our_algorithm_is_a_drift(run, monkeypatch):
    asked = f"check={ROOT}/results/toy_sets", "dataset=digits", "algo=gpd_kmeans++", "metric=acc"
    assert "in 10 runs of 1 cell" in run(*asked).out
    monkeypatch.setattr(GPD, "has_threshold", False)  # Rows past the threshold now count.
    done = run(*asked, "seeds=1")
    assert done.error == "error: 1 of 1 cell drifted."
    assert "3 of 3" in done.out  # One seed could not tell, and all ten were not needed.


def test_one_seed_in_ten_may_move_but_is_followed_up(run):
    run("dataset=iris", "algo=kmeans", "metric=acc")
    rewrite("out", "acc = acc + 0.05 * (seed == 0)")
    done = run("check=out", "seeds=1")
    assert (done.error, "1 run moved" in done.out, "in 10 runs" in done.out) == ("", True, True)


@pytest.mark.parametrize(
    ("narrowing", "counts"),
    [
        ([], "16 runs of 4 cells"),
        (["dataset=wine"], "8 runs of 2 cells"),
        (["algo=kmeans", "seeds=1"], "2 runs of 2 cells"),
        (["datasets=[iris]", "algos=[kmeans]", "seeds=[1,3]"], "2 runs of 1 cell"),
    ],
)
def test_a_check_can_be_narrowed(run, narrowing, counts):
    run(*SMALL)
    assert f"Nothing has drifted, in {counts}." in run("check=out", *narrowing).out


def test_a_check_of_nothing_or_with_an_idle_setting_is_refused(run):
    run(*SMALL)
    for narrowing in ("dataset=digits", "seeds=[77]", "metric=nmi", "algo.alpha=0.9"):
        assert "holds no scores of the runs" in run("check=out", narrowing).error
    assert run("check=out", "against=gmm").error.endswith("no effect on a check.")
    assert run("quick=true").error.endswith("no effect without check=FOLDER.")


@pytest.mark.parametrize("name", ["runs.csv", "single.md"])
def test_an_edited_or_removed_result_fails(run, name):
    run("dataset=iris", "algo=kmeans", "seeds=1")
    with Path("out", name).open("a") as file:
        file.write("\n")
    Path("out/single.tex").unlink()
    error = run("check=out").error
    assert f"{Path('out', name)} was edited." in error
    assert f"{Path('out/single.tex')} was removed." in error


def test_data_that_cannot_be_had_fail_unless_the_check_may_be_partial(run, monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    asked = f"check={ROOT}/results/baseline_checks", "algo=fcm", "seeds=1"
    done = run(*asked)
    assert "usps is missing" in done.error
    assert "Nothing has drifted" not in done.out
    done = run(*asked, "partial=true")
    assert (done.error, "partial check" in done.out, "lacked usps" in done.out) == ("", True, True)
    assert "nothing could be measured" in run(*asked, "partial=true", "dataset=usps").error


def test_a_run_that_now_fails_is_a_fault_and_one_that_failed_before_is_not(run, add):
    add("algo/fake", FAKE)
    Path("raise0").touch()
    run("dataset=iris", "algo=fake", "seeds=3")
    done = run("check=out")
    assert (done.error, "lacks some scores" in done.out) == ("", True)
    Path("raise1").touch()
    assert "fake now fails on iris: RuntimeError: asked to fail" in run("check=out").error


@pytest.mark.parametrize(
    "files",
    [
        None,
        {},
        {"notes.txt": "mine"},
        {"runs.csv": "a,b\n1,2\n"},
        {"runs.csv": "a,b\n1,2\n", "runs.json": "[1]"},
        {"runs.csv": "", "runs.json": '{"version": 5}'},
        {"runs.csv": "a,b\n1,2\n", "runs.json": '{"version": 99}'},
        {"trials.csv": "a,b\n1,2\n"},
        {"trials.csv": "a,b\n1,2\n", "outliers.csv": ""},
        {".written.json": "[]"},
    ],
)
def test_a_folder_that_is_not_ours_gets_one_line(run, files):
    if files is not None:
        Path("theirs").mkdir()
    for name, text in (files or {}).items():
        Path("theirs", name).write_text(text)
    done = run("check=theirs")
    assert (done.out, len(done.error.splitlines()), "theirs" in done.error) == ("", 1, True)


def test_a_missing_config_asks_for_the_folder_of_configs(run, add):
    add("algo/ward", WARD.format("ward"))
    run("dataset=iris", "algo=ward")
    Path("conf/algo/ward.yaml").unlink()
    assert run("check=out").error.endswith(
        "algo/ward. If that is your own, name its folder with --config-dir."
    )


def test_any_kind_of_sweep_can_be_checked(run, add):
    add("metric/own", "errors: {_target_: tests.experiments.fakes.error_rate, better: lower}\n")
    Path("my table.csv").write_text(
        "a;b;c\n" + "".join(f"{i},5;{i % 7};{i % 2}\n" for i in range(40))
    )
    file = "dataset=file", "dataset.path=my table.csv", "dataset.label=c", "dataset.decimal=','"
    sweeps = [
        ["-m", "dataset=iris", "algo.alpha=0.1,0.3", "metric=own"],
        ["dataset=iris", "algo=gpd_kmeans", "~algo.ties", "protocol=reconstructed"],
        ["experiment=table2", "datasets=[iris]", "algos=[lloyd,gpd_kmeans]"],
        ["experiment=figure5", "experiment.dataset=synthetic n=200"],
        [*file, "algo=kmeans"],
    ]
    for sweep in sweeps:
        assert run(*sweep, "seeds=2").error == ""
        assert "Nothing has drifted" in run("check=out").out


def test_trials_are_measured_again(run):
    few = "calibration=[iris]", "unseen_class=[]", "wild_rows=[]", "algos=[gpd_kmeans]"
    asked = "experiment=outliers", *(f"experiment.{setting}" for setting in few)
    run(*asked)
    assert "in 5 runs of 1 cell" in run("check=out", *asked).out
    assert "drifted" in run("check=out", *asked, "experiment.training_rows=60").error


def test_what_depends_on_the_machine_is_held_only_to_a_range(run, add):
    add("algo/ward", WARD.format("ward"))
    run("dataset=iris", "algo=ward", "metric=acc")
    rewrite("out", "acc = acc + 0.1")
    assert "drifted" in run("check=out").error
    add("algo/ward", WARD.format("ward") + "about: {depends_on_machine: true}\n")
    done = run("check=out")
    assert (done.error, "held only to their recorded range" in done.out) == ("", True)
    rewrite("out", "acc = acc + 0.2")
    assert "drifted" in run("check=out").error


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({}, ""),
        ({"seed": 5, "test_accuracy": 0.991}, ""),
        ({"seed": 5, "test_accuracy": 0.97}, "error: The training of learned has drifted."),
        ({"class_silhouette": 0.3}, "error: The training of learned has drifted."),
    ],
)
def test_a_network_may_differ_but_not_be_worse(run, add, monkeypatch, change, error):
    def add_recipe(**recipe):
        config = {"_target_": "tests.experiments.fakes.learned", "recipe": recipe}
        add("dataset/learned", json.dumps(config | {"about": {"networks": 2}}))

    monkeypatch.setattr("experiments.checking.runs.needs.is_learned", lambda _: True)
    recipe = {"seed": 0, "test_accuracy": 0.99, "class_silhouette": 0.5}
    add_recipe(**recipe)
    run("dataset=learned", "algo=gmm", "metric=acc", "seeds=3")
    add_recipe(**recipe | change)
    done = run("check=out")
    assert done.error == error
    assert ("came out differently" in done.out) == (bool(change) and not error)


@pytest.mark.parametrize(
    ("allowances", "error"), [({}, ""), ({"gmm": 0}, "error: 1 of 1 cell drifted.")]
)
def test_a_data_set_may_narrow_the_range_on_another_network(
    run, add, monkeypatch, allowances, error
):
    def add_network(seed):
        config = {"_target_": "tests.experiments.fakes.learned", "recipe": {"seed": seed}}
        add("dataset/learned", json.dumps(config | {"about": {"allowances": allowances}}))

    monkeypatch.setattr("experiments.planning.needs.is_learned", lambda _: True)
    add_network(0)
    run("dataset=learned", "algo=gmm", "metric=silhouette", "seeds=1")
    add_network(5)
    assert run("check=out").error == error


def test_a_network_in_float64_is_held_run_by_run(run, add, monkeypatch):
    monkeypatch.setattr("experiments.planning.needs.is_learned", lambda _: True)
    monkeypatch.setattr("experiments.planning.needs.is_learned_in_float64", lambda _: True)
    config = "_target_: tests.experiments.fakes.learned\nrecipe: "
    add("dataset/learned", config + "{seed: 0, test_accuracy: 0.99}")
    run("dataset=learned", "algo=gmm", "metric=silhouette", "seeds=3")
    add("dataset/learned", config + "{seed: 0, test_accuracy: 0.9901}")
    assert run("check=out").out == "Nothing has drifted, in 3 runs of 1 cell.\n"
    add("dataset/learned", config + "{seed: 5, test_accuracy: 0.9901}")
    assert run("check=out").error == "error: 1 of 1 cell drifted."


def test_a_new_published_experiment_is_one_file(run, add):
    config = {
        "_target_": "experiments.compare.compare",
        "name": "mine",
        "title": "My own table",
        "datasets": ["iris", "wine"],
        "algos": ["kmeans", "gmm"],
        "seeds": 2,
        "about": {
            "at_the_top": ["mine.md"],
            "quick_cells": [{"datasets": ["iris"], "algos": ["gmm"]}],
            "report": {"tables": "scores"},
        },
    }
    add("experiment/mine", json.dumps(config))
    run("experiment=mine", "publish=kept")
    run("experiment=report", "experiment.source=kept")
    assert "My own table" in Path("out/report.html").read_text("utf-8")
    assert "in 2 runs of 1 cell" in run("check=kept", "quick=true").out
    Path("kept/mine.md").write_text("Better scores")
    assert "mine.md was edited" in run("check=kept", "quick=true").error

    config["about"]["quick_cells"] = [{"algos": ["renamed"]}]
    add("experiment/mine", json.dumps(config))
    assert "names renamed as quick" in run("check=kept", "quick=true").error


@pytest.mark.parametrize(
    "about", ["quick_cells: [iris]", "quick_cells: [{sets: [iris]}]", "report: {tables: all}"]
)
def test_a_mistake_under_about_gets_one_line_that_names_the_file(run, add, about):
    add("experiment/mine", f"about:\n  {about}\n")
    (line,) = run(f"check={ROOT}/results/toy_sets").error.splitlines()
    assert "mine.yaml: " in line


@pytest.mark.parametrize("column", ["status", "seed"])
def test_rows_that_were_spoilt_get_one_line(run, column):
    shutil.copytree(ROOT / "results/toy_sets", "spoilt")
    pd.read_csv("spoilt/runs.csv").drop(columns=column).to_csv("spoilt/runs.csv")
    edited, line = run("check=spoilt").error.splitlines()
    assert ("runs.csv was edited" in edited, "runs.csv cannot be checked" in line) == (True, True)


def test_one_job_of_a_multirun_is_held_to_the_list_of_files_above_it(run):
    run("-m", "dataset=iris,wine", "algo=kmeans", "seeds=1", "metric=acc")
    Path("out/1/single.md").write_text("Better scores")
    assert run("check=out/0").out == "Nothing has drifted, in 1 run of 1 cell.\n"
    assert "single.md was edited" in run("check=out/1").error
