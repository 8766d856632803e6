"""One YAML file adds an algorithm, a data set or a metric, and a bad one gets one line."""

from pathlib import Path

import pandas as pd
import pytest

from datasets.cache import cache_folder

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

PIPELINE = """
_target_: sklearn.pipeline.make_pipeline
_args_:
  - {_target_: sklearn.decomposition.PCA, n_components: 2}
  - {_target_: sklearn.cluster.KMeans, random_state: null}
"""
MOONS = "{_target_: sklearn.datasets.make_moons, n_samples: 400, noise: 0.05, random_state: 0}"
LINKAGES = """
about:
  quick_cells: [{datasets: [iris], algos: [ward]}]
  report: {place: 12, tables: scores}
_target_: experiments.compare.compare
name: linkages
title: Ward's method beside k-means
datasets: [iris, moons]
algos: [ward, kmeans++]
seeds: 3
"""
LOADER = "_target_: tests.experiments.fakes.loader\nkind: "
DAVIES = "mine:\n  _target_: sklearn.metrics.davies_bouldin_score\n"


def test_configs_of_each_kind_work_together(run, add):
    add(
        "algo/ward",
        "_target_: sklearn.cluster.AgglomerativeClustering\nabout: {paired_with: kmeans++}",
    )
    add("dataset/moons", MOONS)
    add("metric/mine", DAVIES + "  inputs: [X, labels]\n  better: lower")
    add("experiment/linkages", LINKAGES)
    done = run("dataset=moons", "algos=[ward,kmeans++]", "metric=[acc,mine]")
    assert done.rows.groupby("algo").size().to_dict() == {"kmeans++": 10, "ward": 1}
    paired = pd.read_csv("out/single_paired.csv").set_index("metric")
    assert paired.pairs.tolist() == [10, 10]
    worse = paired.difference.mine > 0
    assert paired.outcome.mine == ("worse" if worse else "better")
    assert run("experiment=linkages", "publish=my_results").error == ""
    assert run("check=my_results", "quick=true").out == (
        f"Not checked in {Path('my_results/linkages')}: 7 of 8 runs, which are kmeans++ on iris; "
        "ward, kmeans++ on moons.\nNothing has drifted, in 1 run of 1 cell.\n"
    )
    assert run("experiment=report", "experiment.source=my_results").error == ""
    assert "beside k-means" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("config", "runs"),
    [
        ("_target_: sklearn.mixture.GaussianMixture", 2),
        ("_target_: sklearn.mixture.BayesianGaussianMixture", 2),
        ("_target_: sklearn.cluster.SpectralClustering", 2),
        ("_target_: sklearn.cluster.Birch", 1),
        ("_target_: sklearn.cluster.MeanShift\nbandwidth: 1", 1),
        ("_target_: sklearn.cluster.KMeans\nrandom_state: 3", 1),
        (PIPELINE, 2),
    ],
)
def test_a_clusterer_or_a_mixture_gets_k_and_the_seed(run, add, config, runs):
    add("algo/mine", config)
    add("dataset/clouds", LOADER + "lists")
    assert run("dataset=clouds", "algo=mine", "seeds=2").rows.acc.tolist() == [1] * runs


def test_an_algorithm_that_is_not_told_k_is_said_to_be(run, add):
    add("algo/mine", "_target_: sklearn.cluster.DBSCAN")
    assert "k is not given" in run("dataset=iris", "algo=mine").err


def test_labels_are_never_scored_against_other_data(run, add):
    add("dataset/drawn", "_target_: sklearn.datasets.make_blobs")
    done = run("dataset=drawn", "algo=gmm", "seeds=1", "executor.workers=2")
    assert ("Seed it" in done.error, done.rows.acc.count()) == (True, 0)


@pytest.mark.parametrize("kind", ["frames", "sparse", "images"])
def test_a_loader_may_return_rows_and_classes(run, add, kind):
    add("dataset/mine", LOADER + kind)
    assert run("dataset=mine", "algo=gmm", "seeds=1").rows.acc.tolist() == [1]


def test_a_dataset_is_taken_under_its_installed_name_too(run, add):
    add("dataset/mine", "_target_: tests.experiments.fakes.installed_dataset")
    assert run("dataset=mine", "algo=gmm", "seeds=1").rows.acc.tolist() == [1]


def test_lower_is_ranked_and_bolded_as_better_and_one_cluster_has_no_score(run, add):
    add("metric/mine", DAVIES + "  better: lower")
    add("metric/errs", "errs: {_target_: tests.experiments.fakes.error_rate, better: lower}")
    algos = "algos=[kmeans++,kmeans++ n_clusters=1]"
    done = run("datasets=[iris,wine]", algos, "metric=[acc,errs,mine]", "seeds=1")
    assert done.rows.mine.isna().tolist() == [False, True] * 2
    assert pd.read_csv("out/single_ranks.csv").iloc[:, 1:].to_numpy().tolist() == [[1] * 3, [2] * 3]
    with open("out/single.md") as page:  # noqa: PTH123
        best, other = (line for line in page if line.count("|") == 8 and "k-means" in line)
    assert (best.count("**"), other.count("**")) == (12, 0)


@pytest.mark.parametrize(
    ("group", "config", "cause"),
    [
        ("algo", "_target_: sklearn.cluster.KMean", "KMean cannot be imported"),
        ("algo", "_target_: sklern.cluster.KMeans", "No module named 'sklern'"),
        ("algo", "a: 1\n b: 2", "mine.yaml"),
        ("algo", "_target_: sklearn.cluster.Birch\nabout: Birch", "must hold keys"),
        ("algo", "linkage: ward", "no _target_"),
        ("algo", "_target_: sklearn.decomposition.PCA", "no fit_predict"),
        ("algo", "_target_: sklearn.cluster.KMeans\ninits: 3", "inits is none of its settings"),
        ("algo", "_target_: tests.experiments.fakes.Fake", "folder"),
        ("algo", "_target_: sklearn.cluster.Birch\nabout: {paired_with: kmeens}", "kmeens"),
        ("dataset", "_target_: sklearn.datasets.load_irsi", "load_irsi cannot be imported"),
        ("dataset", "_target_: sklearn.datasets.load_iris", "(X, y) or a Dataset, not a Bunch"),
        ("dataset", "_target_: tests.experiments.fakes.loader", "kind"),
        ("dataset", LOADER + "rows only", "(X, y)"),
        ("dataset", LOADER + "no classes", "a class for each"),
        ("dataset", LOADER + "short", "a class for each of the 60 rows"),
        ("dataset", LOADER + "gaps", "NaN"),
        ("dataset", LOADER + "words", "strings"),
        ("dataset", LOADER + "regression", "fractions"),
        ("dataset", LOADER + "unknown", "KeyError"),
        ("metric", "mine: {_target_: sklearn.metrics.rand}", "cannot be imported"),
        ("metric", "_target_: sklearn.metrics.rand_score", "under its name"),
        ("metric", DAVIES, "better: lower"),
        ("metric", DAVIES + "  better: less", "better: lower"),
        ("metric", DAVIES + "  inputs: [y, labels]", "fails on (y, labels)"),
        ("metric", DAVIES + "  inputs: [X, labels, labels]", "each named once"),
        ("metric", DAVIES + "  better: lower\n  format: '%.1f'", 'must be such as ".1f"'),
        ("metric", DAVIES + "  inputs: rows", "its inputs must be"),
        ("metric", "mine: {_target_: sklearn.metrics.confusion_matrix}", "one number"),
        ("metric", "seed: {_target_: sklearn.metrics.rand_score}", "another column"),
        ("experiment", "_target_: experiments.compare.compar\nname: mine", "cannot be imported"),
        ("experiment", "_target_: experiments.compare.compare", "name"),
    ],
)
def test_a_breach_gets_one_line_before_anything_runs(run, add, group, config, cause):
    add(f"{group}/mine", config)
    done = run(f"{group}=mine")
    assert cause in done.error
    assert (len(done.error.splitlines()), done.err) == (1, "")
    assert not list(cache_folder().rglob("*.npz"))
