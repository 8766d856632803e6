from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.analysis.naming import in_words
from experiments.analysis.sweep import Sweep
from experiments.checking import rules
from experiments.checking.cells import facts_of_networks
from tests.support import ROOT, SPECS

TEN = pd.DataFrame({"acc": np.linspace(0.5, 0.6, 10)})


def moved(runs, by, recorded=TEN):
    measured = recorded.copy()
    measured.iloc[:runs] += by
    return measured


@pytest.mark.parametrize(
    ("measured", "score"),
    [
        (moved(10, 0.0019), None),
        (moved(2, 0.1), None),
        (moved(3, 0.003), "acc, seed"),
        (moved(3, np.nan), "acc, seed"),
        (moved(1, 0.4), "acc, mean"),
    ],
)
def test_a_cell_drifts_if_many_runs_move_or_its_mean_does(measured, score):
    drift = rules.run_by_run(TEN, measured).drift
    assert drift is None if score is None else drift.score.startswith(score)


def test_a_few_runs_decide_only_if_none_or_too_many_move():
    verdicts = [rules.run_by_run(TEN, moved(runs, 0.1)[:3]) for runs in (0, 2, 3)]
    outcomes = [(bool(verdict.drift), verdict.needs_more_runs) for verdict in verdicts]
    assert outcomes == [(False, False), (False, True), (True, False)]


def test_the_allowance_of_a_large_score_is_relative():
    large = TEN * 1000
    assert rules.run_by_run(large, moved(10, 0.5, large)).drift is None
    assert rules.run_by_run(large, moved(10, 2, large)).drift


def test_a_score_that_stays_undefined_has_not_moved():
    undefined = moved(10, np.nan)
    assert rules.run_by_run(undefined, undefined) == rules.Verdict(10)
    assert rules.within_range(undefined, undefined, is_whole=True) == rules.Verdict(10)
    assert rules.within_range(TEN, undefined, is_whole=True).drift


@pytest.mark.parametrize(("recorded", "other"), list(permutations(range(3), 2)))
def test_each_of_three_resnets_passes_against_any_other_with_room_to_spare(recorded, other):
    """The scores are from `python run.py experiment=table1 dataset=cifar10 networks=3`."""
    facts = facts_of_networks(Sweep.load(ROOT / "results/beyond/runs.csv"), "cifar10")
    assert rules.drift_of_a_network(facts.loc[[recorded]], facts.loc[[other]]) is None
    scores = pd.read_csv(Path(__file__).with_name("three_resnets.csv"), index_col=[0, 1, 2])
    allowances = SPECS.dataset("cifar10").about["allowances"]
    assert set(allowances) == set(scores.index.levels[0])
    for algo, allowance in allowances.items():
        was, now = (scores.loc[algo].loc[network] for network in (recorded, other))
        assert rules.within_range(was, now, True, allowance / 1.5).drift is None


@pytest.mark.parametrize(("was", "now"), [(np.inf, 0.5), (np.inf, -np.inf), (0.5, np.inf)])
def test_an_infinite_score_is_held_to_its_value(was, now):
    recorded, measured = (pd.DataFrame({"acc": [value] * 3}) for value in (was, now))
    assert rules.run_by_run(recorded, recorded) == rules.Verdict(3)
    assert rules.within_range(recorded, recorded, is_whole=True) == rules.Verdict(3)
    assert rules.run_by_run(recorded, measured).drift
    assert rules.within_range(recorded, measured, is_whole=True).drift


def test_seeds_are_named_by_their_spans():
    whole = {("iris", "gmm"): [(0, seed) for seed in range(100)]}
    part = {("iris", "gmm"): [(0, seed) for seed in [1, 2, 3, 5, 6, *range(11, 100)]]}
    assert in_words(part, whole) == "the seeds 1 to 3, 5, 6, 11 to 99 of gmm on iris"
