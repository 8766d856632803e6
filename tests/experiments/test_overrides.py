"""An override does what it says, or is refused."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.planning.command import for_hydra

pytestmark = pytest.mark.usefixtures("blank_pictures")

IRIS = "dataset=iris", "seeds=1", "metric=acc"


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("range(0.1,0.35,0.1)", "0.1,0.2,0.3"),
        ("range(0.7,1.0,0.1)", "0.7,0.8,0.9"),
        ("range(1e-14,4e-14,1e-14)", "1e-14,2e-14,3e-14"),
        ("range(6,1,-2)", "6,4,2"),
    ],
)
def test_a_range_has_the_values_that_were_meant(typed, values):
    assert for_hydra([f"+algo.x={typed}", "-m"]) == ["-m", f"+algo.x={values}"]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("hydra.run.dir=there", "output=FOLDER"),
        ("-m ++hydra.sweep.dir=there", "output=FOLDER"),
        ("--config-path conf", "--config-dir"),
        ("--config-path=conf", "--config-dir"),
    ],
)
def test_hydras_own_way_to_name_a_folder_is_refused_with_ours(run, arguments, advice):
    (line,) = run(*IRIS, *arguments.split()).error.splitlines()
    assert advice in line


@pytest.mark.full
def test_a_setting_applies_to_each_config_of_a_multirun(run):
    done = run("-m", *IRIS, "algo=gev_kmeans,gev_kmeans++", "algo.block_size=10")
    assert done.rows.algo.tolist() == ["gev_kmeans block_size=10", "gev_kmeans++ block_size=10"]
    assert "blok is none of its settings" in run("-m", *IRIS, "algo=gmm,fcm", "algo.blok=1").err


@pytest.mark.full
@pytest.mark.parametrize(
    "asked",
    [
        ["algos=[gmm,kmeans,'fcm about.paired_with=gmm','fcm about.paired_with=kmeans']"],
        ["algos=[gmm,kmeans,'fcm about.paired_with=[gmm,kmeans]']"],
        ["algo=fcm", "against=[gmm,kmeans]"],
    ],
)
def test_an_algorithm_is_tested_against_every_baseline_that_is_named(run, asked):
    assert run(*IRIS, *asked).error == ""
    tests = pd.read_csv("out/single_paired.csv")
    assert tests.against[tests.algo == "fcm"].tolist() == ["gmm", "kmeans"]


@pytest.mark.full
def test_the_same_starts_are_claimed_only_where_they_were(run):
    def note(*against):
        run(*IRIS, "algo=gpd_kmeans++", f"against=[{','.join(against)}]")
        return Path("out/single.md").read_text("utf-8")

    assert "both algorithms of a pair run from the same starts" in note("kmeans++")
    assert "same starts" not in note("dbscan") + note("kmeans") + note("gmm")
    assert "same starts: GPD k-means++ and k-means++." in note("kmeans++", "dbscan")


@pytest.mark.full
def test_a_protocols_setting_is_neither_left_unused_nor_described_once_changed(run):
    fitted = *IRIS, "protocol=reconstructed"
    assert "n_blocks=30 unused" in run(*fitted, "algo=gev_kmeans", "algo.block_size=5").error
    for advised in (["+algo.n_blocks=10"], ["algo.block_size=5", "+algo.n_blocks=null"]):
        assert run(*fitted, "algo=gev_kmeans", *advised).error == ""
    assert "ties go to the first" in run(*fitted).out
    changed = run(*fitted, "algo.ties=nearest").out
    assert "ties go to the first" not in changed
    assert "departs from the reconstructed protocol" in changed


@pytest.mark.full
def test_an_experiment_that_uses_no_executor_says_so(run):
    done = run(
        "experiment=table2",
        "dataset=iris",
        "algo=kmeans",
        "seeds=1",
        "executor._target_=tests.experiments.fakes.executor",
    )
    assert "table2 uses no executor" in done.err


@pytest.mark.full
def test_an_archive_of_x_and_y_is_a_data_set(run, blobs):
    np.savez("mine.npz", X=blobs[0], y=blobs[1], note=3)
    done = run("dataset=file", "dataset.path=mine.npz", "algo=kmeans++", "seeds=1")
    assert (done.error, done.rows.clusters[0], done.rows.acc[0] > 0.7) == ("", 4, True)
    assert "Columns used (5)" in done.err
    np.savez("two.npz", train=blobs[0], test=blobs[0][:9])
    assert "train (900, 5), test (9, 5)" in run("dataset=file", "dataset.path=two.npz").error


@pytest.mark.full
@pytest.mark.usefixtures("blank_pictures")
def test_an_experiment_takes_a_list_of_seeds(run):
    rows = run("experiment=quick", "dataset=iris", "algo=lloyd", "+experiment.seeds=[3,4]").rows
    assert rows.seed.tolist() == [3, 4]
