"""The tests across data sets, against SciPy and a published example."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis.overall import critical_difference
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.figures.comparison import groups_within
from tests.support import ROOT

# The AUC of four classifiers on fourteen sets: Table 6 of Demšar, JMLR 7 (2006).
DEMSAR = {
    "c45": [763, 599, 954, 628, 882, 936, 661, 583, 775, 1000, 940, 619, 972, 957],
    "m": [768, 591, 971, 661, 888, 931, 668, 583, 838, 1000, 962, 666, 981, 978],
    "cf": [771, 590, 968, 654, 886, 916, 609, 563, 866, 1000, 965, 614, 975, 946],
    "m_cf": [798, 569, 967, 657, 898, 931, 685, 625, 875, 1000, 962, 669, 975, 970],
}


def scores_of(table, **facts):
    rows = [
        (f"set{index}", algo, 0, "ok", value / 1000, "")
        for algo, values in table.items()
        for index, value in enumerate(values)
    ]
    runs = pd.DataFrame(rows, columns=["dataset", "algo", "seed", "status", "acc", "error"])
    names = [{name: name for name in runs[column]} for column in ("dataset", "algo")]
    return Scores(Sweep(runs, *names, {"acc": "ACC"}, **facts))


def test_friedmans_test_is_scipys():
    (test,) = scores_of(DEMSAR).overall.friedman.itertuples()
    assert (test.statistic, test.p) == pytest.approx(
        tuple(stats.friedmanchisquare(*DEMSAR.values()))
    )


def test_the_critical_difference_and_wilcoxons_test_are_those_that_demsar_prints():
    assert critical_difference(n_sets=14, n_algos=4) == pytest.approx(1.25, abs=0.005)
    (test,) = scores_of({name: DEMSAR[name] for name in ("c45", "m")}).overall.pairwise.itertuples()
    assert (test.algo, test.wins, test.ties, test.losses, test.outcome) == ("m", 10, 2, 2, "better")
    gaps = [m - c45 for m, c45 in zip(DEMSAR["m"], DEMSAR["c45"], strict=True) if m != c45]
    assert test.p == pytest.approx(stats.wilcoxon(gaps).pvalue, abs=1e-6)


@pytest.mark.parametrize(("baselines", "n_pairs"), [([], 6), (["c45"], 3), (["c45", "m"], 5)])
def test_holms_correction_is_over_the_pairs_that_are_asked_for(baselines, n_pairs):
    tests = scores_of(DEMSAR, baselines=baselines).overall.pairwise
    assert len(tests) == n_pairs
    assert tests.p_holm.min() == pytest.approx(n_pairs * tests.p.min(), abs=1e-5)


def test_where_lower_is_better_the_ranks_turn_over_and_no_score_is_still_last():
    table = {"low": [1] * 7, "high": [2] * 7, "none": [np.nan] * 7}
    overall = scores_of(table, lower_is_better=["acc"]).overall
    assert overall.ranks["acc"].mean().tolist() == [1, 2, 3]
    assert overall.pairwise.outcome.tolist() == ["worse"] * 3


def test_too_few_sets_are_not_tested_or_are_called_too_few():
    table = {"a": [1] * 9, "b": [2] * 4, "c": [3] * 9}  # Only four sets have all three.
    assert scores_of(table).overall.friedman.empty
    tests = scores_of(table | {"b": [2] * 5}).overall.pairwise
    assert (set(tests.outcome), set(tests.sets_needed)) == ({"too few data sets"}, {7})


def test_a_bar_joins_each_longest_run_of_ranks_within_the_critical_difference():
    assert groups_within(np.array([1.0, 1.5, 2.2, 2.4, 4.0]), 1.0) == [(0, 1), (1, 3)]


def test_table_1_is_ranked_by_gevs_default_block_size_and_shows_the_tuned():
    table = Sweep.load(ROOT / "results/table1/runs.csv")
    scores = Scores(table)
    rows = table.rows[table.rows.tuned != 1].replace({"algo": {" block_size=auto": ""}}, regex=True)
    means = rows.pivot_table("acc", "dataset", "algo")
    expected = means.round(6).rank(axis=1, ascending=False).mean()
    assert scores.ranks.set_index("algo").acc.to_dict() == pytest.approx(expected.to_dict())
    assert scores.overall.friedman.p[0] == pytest.approx(
        stats.friedmanchisquare(*means.T.values).pvalue, abs=1e-6
    )
    assert set(scores.cells[scores.cells.tuned].algo) == {"gev_kmeans", "gev_kmeans++"}


def test_a_block_size_that_the_labels_chose_is_not_ranked_for_want_of_another():
    table = Sweep.load(ROOT / "results/table1/runs.csv")
    scores = Scores(table.compared())
    assert (len(scores.ranks), scores.unranked) == (10, ["gev_kmeans", "gev_kmeans++"])


@pytest.mark.full
@pytest.mark.usefixtures("blank_pictures")
def test_a_table_says_why_it_has_no_ranks(run):
    run("-m", "dataset=heart,sonar", "algo=kmeans++,gev_kmeans++", "metric=acc", "seeds=1")
    assert "so it is not ranked" in Path("out/single.md").read_text("utf-8")


@pytest.mark.full
@pytest.mark.usefixtures("blank_pictures")
def test_any_comparison_of_gev_across_sets_runs_the_default_block_size_too(run):
    done = run("datasets=[heart,sonar]", "algos=[kmeans++,gev_kmeans++]", "metric=acc", "seeds=2")
    means = done.rows.pivot_table("acc", "dataset", "algo").drop(columns="gev_kmeans++")
    expected = means.rank(axis=1, ascending=False).mean()[
        ["kmeans++", "gev_kmeans++ block_size=auto"]
    ]
    assert pd.read_csv("out/single_ranks.csv").acc.tolist() == expected.tolist()
