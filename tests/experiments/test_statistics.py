import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.analysis import summary
from experiments.analysis.paired import holm, paired_tests, wilcoxon
from experiments.analysis.sweep import Sweep
from tests.support import paper_of


def sweep_of(**scores):
    rows = [
        ("d", algo, seed, "ok", x) for algo, some in scores.items() for seed, x in enumerate(some)
    ]
    table = pd.DataFrame(rows, columns=["dataset", "algo", "seed", "status", "acc"])
    pairs = {algo: ["base"] for algo in scores if algo != "base"}
    return Sweep(table, {"d": "d"}, {a: a for a in scores}, {"acc": "ACC"}, pairs)


@pytest.mark.parametrize(
    ("mean", "sd", "expected"),
    [
        (0.52, 0.0, "matches"),
        (0.521, 0.01, "above"),
        (0.479, math.nan, "below"),
        (0.589, 0.1, "matches"),
        (0.590, 0.1, "above"),
        (math.nan, math.nan, "undefined"),
    ],
)
def test_verdicts(mean, sd, expected):
    steps = np.nan_to_num(sd) * math.sqrt(0.9) * np.array([1, -1] * 5)
    sweep = sweep_of(a=[mean] if math.isnan(sd) else mean + steps)
    sweep.paper = paper_of({("d", "a", "acc"): 0.5})
    assert summary.cells(sweep).verdict.tolist() == [expected]


@pytest.mark.parametrize(("paper_seeds", "n_seeds"), [(10, 10), (1, 10), (5000, 10), (10, 4)])
def test_each_mean_has_the_error_of_its_own_seeds(paper_seeds, n_seeds):
    sweep = sweep_of(a=[0.3, 0.7] * (n_seeds // 2))
    sweep.paper = replace(paper_of({("d", "a", "acc"): 0.5}), seeds=paper_seeds)
    cell = summary.cells(sweep).iloc[0]
    error = cell.sd * math.sqrt(1 / paper_seeds + 1 / n_seeds)
    assert cell.tolerance == pytest.approx(2 * error, abs=1e-5)


@pytest.mark.parametrize(
    ("tolerance", "mean", "expected"),
    [(None, 2.7817e8, "matches"), (None, 2.9e8, "above"), (0.02, 2.7817e8, "above")],
)
def test_the_default_tolerance_grows_with_a_large_score(tolerance, mean, expected):
    sweep = sweep_of(a=[mean])
    sweep.paper = replace(paper_of({("d", "a", "acc"): 2.78e8}), tolerance=tolerance)
    assert summary.cells(sweep).verdict.tolist() == [expected]


def test_an_undefined_score_is_missing_and_ranks_last():
    sweep = sweep_of(base=[0.2, math.nan, 0.4], none=[math.nan], top=[0.9])
    cells = summary.cells(sweep)
    np.testing.assert_array_equal(cells["mean"], [0.3, math.nan, 0.9])
    assert cells.seeds.tolist() == [2, 0, 1]
    assert summary.mean_ranks(cells, sweep).acc.tolist() == [2, 3, 1]


def test_holm():
    np.testing.assert_allclose(holm(np.array([0.04, 0.01, 0.03, 0.6])), [0.09, 0.04, 0.09, 0.6])


def test_paired_tests_agree_with_scipy():
    rng = np.random.default_rng(0)
    base = rng.random(10).round(3)
    up, noisy = base + rng.random(10).round(3) / 9 + 0.01, base + rng.normal(size=10).round(1)
    table = paired_tests(sweep_of(base=base, up=up, noisy=noisy, same=base)).set_index("algo")
    interval = stats.ttest_rel(up, base).confidence_interval()
    assert (table.low.up, table.high.up) == pytest.approx(interval, abs=1e-6)
    assert table.p.noisy == pytest.approx(stats.wilcoxon((noisy - base).round(6)).pvalue, abs=1e-6)
    assert table.p_holm.up == pytest.approx(3 * 2 / 1024, abs=1e-6)
    assert table.outcome.tolist() == ["better", "no clear difference", "no clear difference"]


@pytest.mark.parametrize(
    ("base", "other", "pairs"), [(10, 1, 10), (1, 10, 10), (1, 1, 1), (10, 10, 10)]
)
def test_an_algorithm_without_a_seed_is_tested_too(base, other, pairs):
    scores = np.linspace(0, 0.1, 10)
    test = paired_tests(sweep_of(base=scores[:base], up=0.5 + scores[:other], third=scores)).iloc[0]
    assert (test.pairs, test.outcome == "better") == (pairs, pairs > 1)


@pytest.mark.parametrize(("n_tests", "needed"), [(1, 6), (2, 7), (4, 8)])
def test_seeds_that_could_show_nothing_are_called_too_few(n_tests, needed):
    def table(n_seeds):
        base = np.linspace(0.1, 0.2, n_seeds)
        return paired_tests(sweep_of(base=base, **{f"up{i}": 2 * base for i in range(n_tests)}))

    short = table(needed - 1)
    assert (set(short.outcome), set(short.seeds_needed)) == ({"too few seeds"}, {needed})
    assert set(table(needed).outcome) == {"better"}


def test_wilcoxons_test_is_exact_with_ties_on_many_pairs():
    assert wilcoxon(np.repeat([0.1, 0.2], 7)) == 2 / 2**14
    gaps = np.random.default_rng(0).integers(1, 5, 16) * np.repeat([1.0, -1.0], [11, 5])
    ranks = stats.rankdata(np.abs(gaps))
    signs = np.array(list(itertools.product([-1, 1], repeat=len(gaps))))
    assert wilcoxon(gaps) == np.mean(np.abs(signs @ ranks) >= abs(np.sign(gaps) @ ranks))
    many = np.random.default_rng(0).normal(0.1, 1, 201)
    assert wilcoxon(many[:200]) == pytest.approx(stats.wilcoxon(many[:200]).pvalue, rel=0.02)
    assert wilcoxon(many) == stats.wilcoxon(many).pvalue
