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
from tests.support import ROOT, paper_of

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
    return Sweep(table, {}, {}, {"acc": "ACC"}, {"new": ["base"]})


@pytest.mark.parametrize(("paper", "verdict"), [(0.91, "matches"), (0.92, "below")])
def test_a_verdict_allows_for_the_spread_between_networks(paper, verdict):
    sweep = on_networks(new=[0.75, 0.8, 0.85])
    sweep.paper = paper_of({("d", "new", "acc"): paper})
    cell = summary.cells(sweep).iloc[0]
    assert cell.tolerance == pytest.approx(2 * 0.05 * np.sqrt(4 / 3), abs=1e-6)
    assert cell.verdict == verdict


@pytest.mark.parametrize(("last", "outcome"), [(0.51, "better"), (0.49, "no clear difference")])
def test_a_gain_is_clear_only_if_every_network_has_it(last, outcome):
    test = paired_tests(on_networks(base=[0.5] * 3, new=[0.6, 0.6, last])).iloc[0]
    assert (test.pairs, test.p < 0.01, test.outcome) == (10, True, outcome)


@pytest.mark.parametrize(
    ("asked", "networks"),
    [
        (["networks=null"], [5, 6]),
        (["networks=3"], [5, 6, 7]),
        (["+experiment.networks=3"], [5, 6, 7]),
        (["+experiment.networks=3", "networks=2"], [5, 6]),
    ],
)
def test_any_number_of_networks_can_be_asked_for(run, add, asked, networks):
    add("dataset/learned", LEARNED)
    done = run("datasets=[learned,iris]", "algo=gmm", *asked, "seeds=2")
    assert done.rows.network.dropna().tolist() == np.repeat(networks, 2).tolist()
    assert done.rows.key.nunique() == len(done.rows) == 2 * len(networks) + 2
    facts = pd.read_csv("out/single_data.csv")
    assert facts[~facts.fact.str.startswith("standardised")].value.tolist() == networks
    assert f"network_{networks[-1]}" in pd.read_csv("out/single_networks.csv")
    assert "networks must be" in run("dataset=learned", "networks=0").error


def test_a_searched_block_size_is_marked_and_the_default_is_an_entry_like_any_other(run):
    default = "gev_kmeans++ block_size=auto"
    done = run("dataset=heart", f"algos=[gev_kmeans++,'{default}']", "seeds=2", "metric=acc")
    assert done.rows.groupby("algo").tuned.count().to_dict() == {"gev_kmeans++": 2, default: 0}
    assert done.rows.key.nunique() == 4
    page = Path("out/single.md").read_text("utf-8")
    assert "| GEV k-means++ | **0.837 ± 0.031†** |" in page
    assert "| GEV k-means++ (block_size=auto) | 0.652 ± 0.204 |" in page


def test_table_1_runs_the_default_block_size_and_compares_it_with_nothing(run):
    small = "datasets=[heart,sonar]", "seeds=2", "metric=acc"
    second = "experiment.second_protocol=reconstructed"
    rows = run("experiment=table1", "algos=[kmeans++,gev_kmeans++]", second, *small).rows
    assert set(rows.algo) == {"kmeans++", "gev_kmeans++", "gev_kmeans++ block_size=auto"}
    assert pd.read_csv("out/table1_aside.csv")["mean"][0] == pytest.approx(0.651852)
    for name in ("table1", "table1_ranks", "table1_paired", "reconstructed/runs"):
        assert not pd.read_csv(f"out/{name}.csv").algo.str.contains("auto").any()
    assert set(run("experiment=table1", "algo=kmeans", *small).rows.algo) == {"kmeans"}


def test_the_share_of_runs_that_stopped_at_max_iter_is_shown(run):
    algos = "algos=[gpd_kmeans max_iter=1,kmeans max_iter=1,gmm max_iter=1,kmeans++]"
    assert run("dataset=digits", algos, "seeds=1").rows.at_max_iter.tolist() == [1, 1, 1, 0]
    assert Path("out/single.md").read_text("utf-8").count("| 100% |") == 3
    assert "2 of the runs stopped" in run("algo.max_iter=1", "seeds=2").out


def test_a_claim_about_a_tuned_algorithm_carries_the_mark():
    table1 = Scores(Sweep.load(ROOT / "results/table1/runs.csv"))
    said = findings(table1)["Do the proposed methods help?"]
    for line in said[:-1]:
        assert ("heart†" in line or "sets†" in line) == line.startswith("GEV")
    assert "chosen with the labels" in said[-1]
