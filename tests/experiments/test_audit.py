"""The audit must accept what is true, and refuse what merely fits."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from evtkmeans.metrics import clustering_accuracy
from experiments.analysis import bounds, causes, summary
from experiments.analysis.hypotheses import Hypothesis, judge
from experiments.analysis.sweep import Sweep
from tests.support import ROOT, paper_of

pytestmark = pytest.mark.usefixtures("blank_pictures")

SETS = [f"set{index}" for index in range(8)]
METRICS = ["acc", "nmi"]


def runs_of(algo, scores):
    """Return a run for each set and each column of `scores`, with one score for both metrics."""
    rows = [
        (dataset, algo, seed, "ok", x, x)
        for dataset, some in zip(SETS, scores, strict=True)
        for seed, x in enumerate(np.atleast_1d(some))
    ]
    return pd.DataFrame(rows, columns=["dataset", "algo", "seed", "status", *METRICS])


@pytest.fixture
def tried():
    """Judge a hypothesis against a paper, where we score 0.5 everywhere."""

    def tried(paper, scores, **options):
        figures = {(d, "a", m): x for d, x in zip(SETS, paper, strict=True) for m in METRICS}
        ours = Sweep(
            runs_of("a", [0.5] * 8), {}, {}, dict.fromkeys(METRICS), paper=paper_of(figures)
        )
        table = summary.cells(ours)
        rows = {(d, "a"): [(d, "b")] for d in SETS}
        hypothesis = Hypothesis("T", rows, list(range(50)), "fair", **options)
        cells, totals = judge(hypothesis, runs_of("b", scores), table, ours.paper)
        none = table[:0][summary.CELL]
        found = causes.attribute(
            cells.assign(trial="t"), pd.DataFrame([totals]).assign(trial="t"), none
        )
        return totals, causes.with_causes(table, found).cause.tolist()[::2]

    return tried


def test_a_true_hypothesis_holds_and_explains_only_what_it_matches(tried):
    totals, found = tried([0.7] * 6 + [0.3, 0.5], [0.7] * 8)
    assert (totals["differed"], totals["gained"], totals["broken"]) == (14, 12, 2)
    assert totals["chance"] == pytest.approx(14 * 0.04 / 0.76, rel=0.15)
    assert found == ["t"] * 6 + ["unexplained", ""]


def test_a_hypothesis_that_fits_anything_explains_nothing(tried):
    anything = [np.linspace(0, 1, 50)] * 8
    totals, found = tried([0.7] * 8, anything, single_runs=True, pick="closest")
    assert totals["gained"] == 16 == pytest.approx(totals["chance"])
    assert found == ["unexplained"] * 8


def test_a_hypothesis_that_breaks_more_than_it_gains_explains_nothing(tried):
    totals, found = tried([0.7] * 3 + [0.5] * 5, [0.7] * 8)
    assert (totals["p"] < 0.001, set(found)) == (True, {"", "unexplained"})


def test_the_best_run_is_chosen_without_a_look_at_the_paper(tried):
    assert tried([0.7] * 8, [[0.7, 0.9]] * 8, single_runs=True)[0]["gained"] == 0


def test_the_best_run_may_be_chosen_by_another_metric():
    runs = runs_of("b", [[0.2, 0.4]] * 8).assign(acc=lambda x: 1 - x.nmi)
    table = summary.cells(Sweep(runs_of("a", [0.5] * 8), {}, {}, {"nmi": "NMI"})).assign(paper=0.4)
    rows = {(d, "a"): [(d, "b")] for d in SETS}
    for by, score in [("acc", 0.2), ("nmi", 0.4)]:
        cells, _ = judge(
            Hypothesis("T", rows, [0, 1], "fair", single_runs=True, by=by),
            runs,
            table,
            paper_of({}),
        )
        assert set(cells.figure) == {score}


def test_a_slipped_decimal_point_is_found_only_where_it_is_tried(tried):
    paper, ours = [0.7] * 8, [0.07] * 8
    assert tried(paper, ours)[0]["gained"] == 0
    assert tried(paper, ours, factors=[1, 10], pick="closest")[0]["gained"] == 16


@pytest.mark.full
def test_unrelated_hypotheses_seldom_hold(tried):
    rng = np.random.default_rng(0)
    draws = [rng.normal(0.5, 0.06, (2, 8)) for _ in range(40)]
    assert sum(tried(*draw)[0]["p"] < 0.05 for draw in draws) <= 3


@pytest.mark.parametrize("sizes", [[150, 120], [3000, 900], [60, 50, 40, 5], [40] * 10])
@pytest.mark.full
def test_no_mean_of_real_runs_is_called_impossible(sizes):
    rng, y = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)

    def run(mean):
        merged = rng.integers(len(sizes), size=len(sizes))[y] if rng.random() < 0.3 else y
        strays = rng.integers(rng.integers(1, len(sizes) + 1), size=len(y))
        labels = np.where(rng.random(len(y)) < rng.random() ** 2, strays, merged)
        nmi = normalized_mutual_info_score(y, labels, average_method=mean)
        return clustering_accuracy(y, labels), adjusted_rand_score(y, labels), nmi

    for trial in range(40):
        means = np.mean(
            [run(["arithmetic", "geometric"][trial % 2]) for _ in range(1 + trial % 3)], 0
        )
        assert (
            bounds.impossible(dict(zip(bounds.METRICS, means, strict=True)), sizes, True) == set()
        )


@pytest.mark.parametrize(
    ("figures", "sizes", "k_clusters", "blamed"),
    [
        ((0.83, 0.43, 0.95), [150, 120], True, {"nmi"}),
        ((0.45, 0.0, 0.0), [150, 120], True, {"acc"}),
        ((0.99, 0.98, 0.5), [500] * 10, True, {"nmi", "acc"}),
        ((0.99, 0.3, 0.98), [500] * 10, True, {"ari", "acc"}),
        ((0.0, 0.1, 0.3), [500] * 10, False, {"acc"}),
        ((0.01, 0.0, 0.4), [500] * 10, False, set()),
    ],
)
def test_impossible_figures_are_blamed(figures, sizes, k_clusters, blamed):
    found = bounds.impossible(dict(zip(bounds.METRICS, figures, strict=True)), sizes, k_clusters)
    assert found <= blamed
    assert found >= blamed - {"acc"}
    assert bool(found) == bool(blamed)


def test_table_1_has_a_cause_just_where_it_differs_and_holds_no_hypothesis():
    table = pd.read_csv(ROOT / "results" / "table1.csv")
    assert ([*table], len(table), table.paper.count()) == (summary.COLUMNS, 480, 480)
    table = table.merge(pd.read_csv(ROOT / "results/audit/audit_causes.csv"), how="left")
    assert table.cause.notna().tolist() == (table.verdict != "matches").tolist()
    trials = pd.read_csv(ROOT / "results" / "audit" / "audit_trials.csv").set_index("trial")
    accepted = trials.index[trials.holds | trials.index.str.startswith("reconstructed/")]
    assert set(table.cause.dropna()) <= {*accepted, "impossible", "unexplained"}
    assert not trials.holds.other_seeds


@pytest.mark.full
def test_one_hypothesis_runs_from_the_committed_table(run):
    source = f"experiment.source={ROOT / 'results/table1/runs.csv'}"
    done = run("experiment=audit", source, "experiment.only=[best_run]", "publish=results")
    assert (done.error, len(done.rows), "left as it was" in done.err) == ("", 0, True)
    assert pd.read_csv("out/audit_trials.csv").cells.tolist() == [160]
    assert (
        "not among the hypotheses" in run("experiment=audit", source, "experiment.only=[x]").error
    )


def test_an_algorithm_that_the_paper_lacks_has_no_impossible_score():
    table = pd.DataFrame({"dataset": "heart", "algo": "mine", "metric": ["acc", "ari", "nmi"]})
    assert causes.impossible_cells(table.assign(paper=np.nan), {"heart": [150, 120]}).empty
