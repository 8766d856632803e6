"""`tune=METRIC` chooses on seeds of its own, and says what it chose and whether it saw labels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.analysis.choices import best, tuned_pairs
from experiments.analysis.sweep import Sweep
from experiments.planning.configs import composed
from experiments.planning.specs import Specs
from experiments.tuning import Grid, grid_of

pytestmark = pytest.mark.usefixtures("blank_pictures")

# On iris, three clusters have the best accuracy, and two the best Silhouette.
COUNTS = """
_target_: sklearn.cluster.KMeans
n_init: 3
about: {label: Counts, paired_with: lloyd, grid: {n_clusters: [2, 3, 4]}}
"""
FEW = "dataset=iris", "seeds=2", "tune_seeds=2", "metric=[acc,silhouette]"


@pytest.fixture(autouse=True)
def counts(add):
    add("algo/counts", COUNTS)


def texts(*patterns):
    paths = [path for pattern in patterns for path in Path("out").glob(pattern)]
    assert len(paths) >= len(patterns)
    return [path.read_text("utf-8") for path in paths]


@pytest.mark.full
def test_a_choice_by_the_labels_is_marked_wherever_its_score_goes(run):
    done = run(*FEW, "algos=[counts,lloyd]", "tune=acc")
    rows = done.rows[done.rows.algo == "counts tune=acc"]
    assert (set(rows.chosen), set(rows.tuned), set(rows.seed)) == ({"n_clusters=3"}, {1}, {0, 1})
    assert set(rows.clusters) == {3}
    search = pd.read_csv("out/tuning.csv")
    assert (set(search.seed), search.algo.nunique()) == ({100, 101}, 3)
    for text in [done.out, *texts("single.md", "report.html", "single_scores.txt")]:
        assert "† Settings were chosen for each data set by ACC" in text
        assert "Not tuned, for want of a grid: NumPy Lloyd." in text
        assert "block size" not in text
    assert all(r"$\dagger$" in text for text in texts("single.tex", "single_table.tex"))
    paired = pd.read_csv("out/single_paired.csv")
    assert {*zip(paired.algo, paired.against, strict=True)} == {("counts tune=acc", "lloyd")}


@pytest.mark.full
def test_a_tuned_table_goes_into_a_paper_as_it_is(run):
    run(*FEW, "algos=[counts,kmeans,'lloyd max_iter=50']", "tune=acc")
    (table,) = texts("single_table.tex")
    rows, _, notes = table.partition(r"\bottomrule")
    assert (rows.count(r"\dagger"), r"Counts$\dagger$ &" in rows) == (1, True)
    assert "tune" not in rows
    assert "(max iter =" in rows
    assert "k-means had 6 starts." in notes
    assert "The features were standardised." in notes
    run(*FEW, "algo=counts", "tune=[acc,silhouette]")
    (page,) = texts("single.md")
    assert "| Counts†, tuned by ACC |" in page
    assert "| Counts, tuned by Silhouette |" in page


@pytest.mark.full
def test_a_choice_without_labels_has_no_dagger_and_names_the_end_of_its_grid(run):
    done = run(*FEW, "algo=counts", "tune=silhouette")
    for text in [done.out, *texts("single.md", "single.tex", "report.html")]:
        assert "(lowest n_clusters)" in text.replace("\\", "")
        assert "†" not in text
    assert "tuned" not in done.rows


@pytest.mark.full
def test_a_tuned_folder_is_laid_out_again_and_checked(run, add):
    run(*FEW, "algos=[counts,lloyd]", "tune=acc")
    before = texts("tuning.csv", "single_choices.csv")
    assert not run("replay=out", "against=counts").error
    assert texts("tuning.csv", "single_choices.csv") == before
    assert "Nothing has drifted, in 10 runs of 5 cells." in run("check=out").out
    add("algo/counts", COUNTS.replace("n_init: 3", "max_iter: 1\ninit: random\nn_init: 1"))
    assert "counts tune=acc" in run("check=out").out


@pytest.mark.full
def test_the_tuning_runs_are_kept_in_the_store(run, add):
    about = "about: {grid: {variant: [1, 2]}}"
    add("algo/fake", f"_target_: tests.experiments.fakes.Fake\nfolder: {Path.cwd()}\n{about}")
    arguments = "dataset=iris", "algo=fake", "tune=acc", "seeds=[100]", "tune_seeds=1", "metric=acc"
    run(*arguments)
    seeds = Path("log").read_text().split()
    assert sorted(set(seeds)) == ["100", "101"]
    run(*arguments)
    assert Path("log").read_text().split() == seeds


@pytest.mark.full
def test_a_tuned_algorithm_gets_no_verdict_and_no_block_size_that_saw_labels(run):
    narrow = "algo.about.grid.block_size=[5,10]"
    done = run("dataset=heart", "algo=gev_kmeans++", narrow, "tune=silhouette", *FEW[1:])
    assert not done.error
    assert "†" not in done.out
    assert pd.read_csv("out/single.csv").paper.isna().all()


@pytest.mark.full
def test_the_tuned_experiment_gives_a_table_for_each_metric(run):
    run("experiment=tuned", "datasets=[iris,wine]", "algos=[counts,lloyd]", *FEW[1:3])
    for metric, k in [("acc", 3), ("silhouette", 2)]:
        choices = pd.read_csv(f"out/tuned_{metric}_choices.csv").set_index("dataset")
        assert choices.chosen["iris"] == f"n_clusters={k}"
        ranks = pd.read_csv(f"out/tuned_{metric}_ranks.csv")
        assert ranks.algo.tolist() == [f"counts tune={metric}", "lloyd"]
    assert json.loads(Path("out/runs.json").read_bytes())["tuning"]["lloyd"]["grid"] == {}


@pytest.mark.full
def test_an_entry_that_stands_aside_does_so_when_it_is_tuned(run):
    run(*FEW, "algo=counts", "tune=acc", "+experiment.aside=['counts n_init=1']")
    assert set(pd.read_csv("out/single.csv").algo) == {"counts tune=acc"}
    assert set(pd.read_csv("out/single_aside.csv").algo) == {"counts n_init=1 tune=acc"}


@pytest.mark.full
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("algo=counts tune=acc tune_seeds=[1,7]", "1 is among seeds"),
        ("algo=counts tune_seeds=3", "no effect without tune"),
        ("algo=counts tune=acc algo.about.grid.n_clusters=3", "must give a list of values"),
        ("algo=counts tune=acc +algo.about.grid.colour=[1,2]", "colour is none of its settings"),
        ("algo=counts tune=acc +algo.about.grid.init=[random,odd]", "n_clusters=2 failed on iris"),
        ("experiment=figure1 tune=acc", "tune would have no effect"),
        ("protocol=reconstructed tune=acc", "cannot be tuned"),
        ("dataset=file dataset.path=x.npy dataset.k=2 algo=counts tune=acc", "tune=silhouette"),
    ],
)
def test_a_mistake_is_named(run, arguments, message):
    np.save("x.npy", np.random.default_rng(0).normal(size=(30, 2)))
    usual = [] if "dataset=" in arguments or "experiment=" in arguments else ["dataset=iris"]
    assert message in run(*usual, "seeds=2", *arguments.split()).error


def test_each_of_the_twelve_has_six_candidates_or_six_starts():
    config = composed(["experiment=tuned"])
    grids = [grid_of(Specs(config, {}), entry) for entry in config.experiment.algos]
    assert len(grids) == 12
    assert all(len(grid.candidates()) == 6 or grid.values == {"n_init": [6]} for grid in grids)


@pytest.mark.parametrize(
    ("entry", "overrides", "left"),
    [
        ("gmm", [], ["covariance_type", "reg_covar"]),
        ("gmm covariance_type=diag", [], ["reg_covar"]),
        ("gmm", ["algo.covariance_type=auto"], ["reg_covar"]),  # Though that is its default.
        ("gmm", ["algo.about.grid.reg_covar=[1,2]"], ["covariance_type", "reg_covar"]),
    ],
)
def test_a_setting_that_the_user_gives_is_not_tuned(entry, overrides, left):
    specs = Specs(composed(["algo=gmm", *overrides]), {"algo": "gmm"}, overrides)
    assert list(grid_of(specs, entry).values) == left


def test_only_a_range_of_numbers_has_ends():
    grid = Grid("x", {"a": [0.2, 0.1, 0.3], "b": ["auto", 4], "c": [True, False]})
    assert grid.ends() == {"a=0.1": "lowest", "a=0.3": "highest"}


@pytest.mark.parametrize(
    ("scores", "lower_is_better", "winner"),
    [
        ({"a": [0.1, 0.3], "b": [0.2, 0.4]}, [], "b"),
        ({"a": [0.1, 0.3], "b": [0.2, 0.4]}, ["m"], "a"),
        ({"a": [0.1, 0.2], "b": [0.15, 0.15]}, [], "a"),
        ({"a": [0.9, np.nan], "b": [-0.2, -0.2]}, [], "b"),
        ({"a": [np.nan, np.nan], "b": [-0.2, np.nan]}, [], "b"),
    ],
)
def test_the_best_mean_wins_and_an_undefined_score_loses(scores, lower_is_better, winner):
    rows = pd.DataFrame(scores).melt(var_name="algo", value_name="m").assign(dataset="d")
    search = Sweep(rows, {}, {}, {}, lower_is_better=lower_is_better)
    assert best(search, "d", list(scores), "m") == winner


def test_a_pair_is_tuned_by_one_metric():
    tuning = {f"{a} {m}": {"algo": a, "metric": m} for a in "xy" for m in "12"}
    assert tuned_pairs({"x": ["y", "z"]}, tuning) == {"x 1": ["y 1", "z"], "x 2": ["y 2", "z"]}
