"""What a fair reading of a score needs: the networks' spread, tuning, and unfinished runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.analysis import summary
from experiments.analysis.paired import paired_tests
from experiments.analysis.scores import Scores
from experiments.analysis.sweep import Sweep
from experiments.tables.findings import findings
from tests.support import ROOT

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

LEARNED = "about: {networks: 2}\n_target_: tests.experiments.fakes.learned\nrecipe: {seed: 5}"


def on_networks(**means):
    rows = [
        ("d", algo, seed, "ok", mean + seed / 1e4, network)
        for algo, some in means.items()
        for network, mean in enumerate(some)
        for seed in range(10)
    ]
    table = pd.DataFrame(rows, columns=["dataset", "algo", "seed", "status", "acc", "network"])
    return Sweep(table, {}, {}, {"acc": "ACC"}, {"new": "base"})


@pytest.mark.parametrize(("paper", "verdict"), [(0.91, "matches"), (0.92, "below")])
def test_a_verdict_allows_for_the_spread_between_networks(monkeypatch, paper, verdict):
    monkeypatch.setattr(summary, "published_scores", lambda: {("d", "new", "acc"): paper})
    cell = summary.cells(on_networks(new=[0.75, 0.8, 0.85])).iloc[0]
    assert cell.tolerance == pytest.approx(2 * 0.05 * np.sqrt(4 / 3), abs=1e-6)
    assert cell.verdict == verdict


@pytest.mark.parametrize(("last", "outcome"), [(0.51, "better"), (0.49, "no clear difference")])
def test_a_gain_is_clear_only_if_every_network_has_it(last, outcome):
    test = paired_tests(on_networks(base=[0.5] * 3, new=[0.6, 0.6, last])).iloc[0]
    assert (test.pairs, test.p < 0.01, test.outcome) == (10, True, outcome)


@pytest.mark.parametrize(("asked", "networks"), [("null", [5, 6]), ("3", [5, 6, 7])])
def test_any_number_of_networks_can_be_asked_for(run, add, asked, networks):
    add("dataset/learned", LEARNED)
    done = run("datasets=[learned,iris]", "algo=gmm", f"networks={asked}", "seeds=2")
    assert done.rows.network.dropna().tolist() == np.repeat(networks, 2).tolist()
    assert done.rows.key.nunique() == len(done.rows) == 2 * len(networks) + 2
    facts = pd.read_csv("out/single_data.csv")
    assert facts[~facts.fact.str.startswith("standardised")].value.tolist() == networks
    assert f"network_{networks[-1]}" in pd.read_csv("out/single_networks.csv")
    assert "networks must be" in run("dataset=learned", "networks=0").error


def test_a_tuned_block_size_is_marked_with_the_defaults_score_beside_it(run):
    cell = "dataset=wine", "algo=gev_kmeans++", "seeds=2", "metric=ari"
    default = run(*cell)
    tuned = run(*cell, "+block_sizes.wine=2")
    assert "†" not in default.out
    assert tuned.rows.ari_untuned.tolist() == default.rows.ari.tolist() != tuned.rows.ari.tolist()
    for text in (
        tuned.out,
        *(Path("out", x).read_text("utf-8") for x in ("single.md", "report.html")),
    ):
        assert f"{tuned.rows.ari.mean():.3f} ± {tuned.rows.ari.std():.3f}†" in text
        assert f"{default.rows.ari.mean():.3f}" in text
        assert "default block size" in text


def test_the_share_of_runs_that_stopped_at_max_iter_is_shown(run):
    algos = "algos=[gpd_kmeans max_iter=1,kmeans max_iter=1,gmm max_iter=1,kmeans++]"
    assert run("dataset=digits", algos, "seeds=1").rows.at_max_iter.tolist() == [1, 1, 1, 0]
    assert Path("out/single.md").read_text("utf-8").count("| 100% |") == 3
    assert "2 of the runs stopped" in run("algo.max_iter=1", "seeds=2").out


def test_a_claim_about_a_tuned_algorithm_carries_the_mark():
    said = findings(Scores(Sweep.load(ROOT / "results/table1/runs.csv")))["Does EVT help?"]
    for line in said[:-1]:
        assert ("heart†" in line or "sets†" in line) == line.startswith("GEV")
    assert "chosen with the labels" in said[-1]
