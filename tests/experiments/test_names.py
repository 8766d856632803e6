"""A run is named by its resolved settings, and only an unaltered one is held against the paper."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.planning.configs import CONF, composed
from experiments.planning.specs import Specs

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

ONE_CELL = "dataset=synthetic", "algo=gpd_kmeans++", "seeds=2", "paper=theirs"


@pytest.fixture(autouse=True)
def paper(add_paper):
    add_paper("dataset,algo,acc,nmi\nsynthetic,gpd_kmeans++,0.5,0.5")


def judged():
    return pd.read_csv("out/single.csv").dropna(subset="verdict").metric.tolist()


@pytest.mark.parametrize(
    ("override", "shown"),
    [
        ("algo.alpha=0.9", "alpha=0.9"),
        ("++algo.alpha=0.9", "alpha=0.9"),
        ("+algo.n_clusters=3", "n_clusters=3"),
        ("~algo.init", "~init"),
        ("++algo={alpha:0.9}", "alpha=0.9"),
        ("dataset.sigma=0.4", "sigma=0.4"),
    ],
)
def test_an_alteration_shows_in_every_output_and_gets_no_verdict(run, override, shown):
    done = run(*ONE_CELL, override)
    assert (done.error, judged()) == ("", [])
    assert shown in done.out
    for name in ("runs.csv", "single.csv", "single.md", "single.tex", "report.html"):
        assert shown.strip("~") in Path("out", name).read_text().replace(r"\_", "_")


@pytest.mark.parametrize("override", ["algo.alpha=0.20", "~algo.tol", "algo.about.label=Mine"])
def test_what_changes_no_setting_keeps_the_name_and_the_verdict(run, override):
    assert set(run(*ONE_CELL, override).rows.algo) == {"gpd_kmeans++"}
    assert judged() == ["acc", "nmi"]


def test_an_altered_metric_loses_its_verdict_alone(run):
    assert "nmi average_method=max" in run(*ONE_CELL, "metric.nmi.average_method=max").rows
    assert judged() == ["acc"]


def test_a_copy_of_one_of_our_configs_is_said_to_be_hidden(run, add):
    add("algo/gmm", (CONF / "algo/gmm.yaml").read_text().replace("max_iter: 100", "max_iter: 1"))
    assert "hidden by our config" in run("algo=gmm", "dataset=iris", "seeds=1").err


def test_one_run_has_one_name_however_it_is_asked_for():
    specs, config = Specs(composed(), {}), composed(["block_sizes.usps=7", "device=cpu"])
    entries = ["kmeans++ n_init=10 init=random", "kmeans++  tol=0.0001 init=random n_init=10"]
    assert {specs.algo(entry).name for entry in entries} == {"kmeans++ init=random n_init=10"}
    assert Specs(config, {}).algo("gev_kmeans", "usps").name == "gev_kmeans block_size=7"
    assert Specs(config, {}).dataset("cifar10").name == "cifar10"
    assert specs.dataset("cifar10 recipe.epochs=1").name == "cifar10 recipe.epochs=1"
    file = specs.dataset('file path="a b.csv" columns=[x,y]')
    assert specs.dataset(file.name) == file


@pytest.mark.parametrize(
    "overrides",
    [
        "experiment=quick algo.alpha=0.5",
        "experiment=quick algo=gmm algos=[fcm]",
        "algos=[kmeans,gmm] algo.alpha=0.5",
        "experiment=figure1 algo=gev_kmeans",
        "experiment=figure4 datasets=[iris]",
        "experiment=block_search seeds=2",
        "experiment=baseline_checks metric=ari",
        "+alpha=0.5",
    ],
)
def test_an_override_that_would_be_ignored_is_refused(run, overrides):
    done = run(*overrides.split())
    assert (len(done.error.splitlines()), done.err, done.rows) == (1, "", None)


@pytest.mark.parametrize(
    ("swept", "column", "names"),
    [
        ("++algo.alpha=0.1,0.5", "algo", ["gpd_kmeans++ alpha=0.1", "gpd_kmeans++ alpha=0.5"]),
        ("+algo.verbose=0,false", "algo", ["gpd_kmeans++ verbose=0", "gpd_kmeans++ verbose=false"]),
        ("dataset.k=4,3", "dataset", ["synthetic", "synthetic k=3"]),
    ],
)
def test_a_multirun_names_every_job_by_what_differs(run, swept, column, names):
    assert run("-m", *ONE_CELL, swept).rows[column].tolist() == [x for x in names for _ in "ab"]


def test_a_setting_that_reaches_an_algorithm_indirectly_is_named_too(run, add):
    add("algo/mine", "_target_: evtkmeans.GPDKMeans\nalpha: ${share}")
    rows = run("-m", "dataset=iris", "algo=mine", "+share=0.1,0.3", "seeds=1").rows
    assert rows.algo.tolist() == ["mine alpha=0.1", "mine alpha=0.3"]


def test_a_multirun_over_seeds_holds_an_unseeded_run_once(run):
    rows = run("-m", "dataset=iris", "algos=[dbscan,kmeans]", "seeds=[0,1],[1,2]").rows
    assert rows.groupby("algo").seed.agg(list).to_dict() == {"dbscan": [0], "kmeans": [0, 1, 2]}


def test_a_failed_job_spares_the_others(run):
    done = run("-m", "dataset=iris", "algo._target_=no.such,evtkmeans.GPDKMeans", "seeds=1")
    assert "no.such cannot be imported" in done.err
    assert (done.error, len(done.rows)) == ("error: not every job was completed.", 1)


@pytest.mark.parametrize(
    "name", ["größe.csv", "sales (1).csv", "a,b.csv", "it's [new] = #1", "${x}.csv", "007", "a\\b"]
)
def test_a_path_works_as_typed(run, name):
    rows = "".join(f"{i % 2}.5,{i % 7},{i % 2}\n" for i in range(40))
    Path(name).write_text(f"x,é y,größe\n{rows}", "utf-8")
    columns = "dataset.label=größe", "dataset.columns=[x,é y]"
    done = run("dataset=file", f"dataset.path={name}", *columns, "algo=kmeans++", "seeds=1")
    assert (done.error, len(done.rows)) == ("", 1)
    assert f"k-means++ on {name}" in done.out


@pytest.mark.parametrize(
    ("dataset", "name"),
    [
        ("dataset=iris", "iris k=5"),
        ("dataset=unscaled/digits", "unscaled/digits k=5"),
        ("dataset=synthetic", "synthetic sought_k=5"),
        ("dataset=file dataset.path=x.npy", "file path=x.npy k=5"),
    ],
)
def test_k_is_sought_in_any_data_set_and_is_part_of_its_name(run, dataset, name):
    np.save("x.npy", np.random.default_rng(0).normal(size=(30, 2)))
    rows = run(*dataset.split(), "k=5", "algo=kmeans", "seeds=1", "metric=silhouette").rows
    assert (rows.dataset[0], rows.clusters[0]) == (name, 5)
    assert run("check=out").error == ""


@pytest.mark.parametrize("k", ["0", "151", "2.5", "auto", "true"])
def test_a_k_that_cannot_be_is_refused(run, k):
    assert (
        "k must be a whole number between 1 and the 150 rows" in run("dataset=iris", f"k={k}").error
    )


def test_a_set_of_the_suite_is_labelled_by_its_name():
    entries = ["suite", "suite name=fcps/atom", "suite name=sipu/r15 labelling=1"]
    labels = [Specs(composed(), {}).dataset(entry).label for entry in entries]
    assert labels == ["fcps/atom", "fcps/atom", "sipu/r15 (labelling=1)"]
