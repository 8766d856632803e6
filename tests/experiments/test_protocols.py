"""A protocol sets how each algorithm runs, yields to the user, and is named in every output."""

from pathlib import Path

import pandas as pd
import pytest

from experiments.analysis import summary
from experiments.analysis.sweep import Sweep
from experiments.planning.configs import composed
from experiments.planning.specs import Specs
from tests.support import ROOT, SPECS

RECONSTRUCTED = SPECS.under("reconstructed")
TABLE = composed(["experiment=table1"]).experiment


@pytest.mark.parametrize("algo", [x for x in TABLE.algos if x not in {"dbscan", "gmm"}])
def test_a_setting_is_the_same_on_every_set_and_keeps_the_name(algo):
    specs = [RECONSTRUCTED.algo(algo, dataset) for dataset in [*TABLE.datasets, "iris"]]
    assert all(spec == specs[0] for spec in specs)
    assert (specs[0].name, specs[0].untuned) == (algo, None)
    assert (specs[0] == SPECS.algo(algo, "iris")) == (algo in {"kmeans", "kmeans++"})


@pytest.mark.parametrize(
    ("override", "name", "ties"),
    [
        ("algo.tol=0.0001", "gpd_kmeans++", "first"),
        ("algo.ties=nearest", "gpd_kmeans++ ties=nearest", "nearest"),
        ("++algo={ties:nearest}", "gpd_kmeans++ ties=nearest", "nearest"),
        ("~algo.ties", "gpd_kmeans++ ~ties", None),
        ("protocol.settings.gpd.config.ties=nearest", "gpd_kmeans++ ties=nearest", "nearest"),
    ],
)
def test_the_user_outranks_the_protocol_and_that_shows_in_the_name(override, name, ties):
    overrides = ["protocol=reconstructed", override]
    spec = Specs(composed(overrides), {"algo": "gpd_kmeans++"}, overrides).algo("gpd_kmeans++")
    assert (spec.name, spec.settings.get("ties")) == (name, ties)


@pytest.mark.full
@pytest.mark.parametrize("protocol", ["fair", "reconstructed"])
def test_every_output_names_its_protocol_and_a_fitted_one_compares_nothing(run, protocol):
    done = run("experiment=quick", "datasets=[iris,wine]", "seeds=2", f"protocol={protocol}")
    assert (done.error, set(done.rows.protocol)) == ("", {protocol})
    pages = [Path("out", x).read_text("utf-8") for x in ("quick.md", "quick.tex", "report.html")]
    for text in (done.out, *pages):
        assert f"Protocol: {protocol}." in text
        assert ("Mean ranks" in text) == (protocol == "fair")
    assert ("**" in pages[0]) == Path("out/quick_paired.csv").exists() == (protocol == "fair")
    assert run("experiment=figure2", f"protocol={protocol}").error == ""
    assert f"Protocol: {protocol}." in Path("out/figure2.txt").read_text("utf-8")


@pytest.mark.full
def test_table_1_writes_both_tables_and_shares_their_runs(run):
    fair = run("experiment=table1", "dataset=iris", "seeds=2").rows
    fitted = pd.read_csv("out/reconstructed/runs.csv")
    assert set(fair.algo[fair.key.isin(fitted.key)]) == {"kmeans", "kmeans++"}
    assert [*pd.read_csv("out/table1_reconstructed.csv")] == [*summary.COLUMNS, "exact"]
    assert "Evidence: Strong." in Path("out/table1_reconstructed.md").read_text("utf-8")


@pytest.mark.full
def test_a_multirun_does_not_mix_the_protocols(run):
    rows = run("-m", "protocol=fair,reconstructed", "dataset=iris", "algo=kmeans", "seeds=2").rows
    assert rows.protocol.tolist() == ["fair", "fair", "reconstructed", "reconstructed"]
    assert [len(x.rows) for x in Sweep.load(Path("out/runs.csv")).by_protocol().values()] == [2, 2]


@pytest.mark.parametrize(
    ("mean", "paper", "exact"), [(0.12344, 0.1234, True), (0.12346, 0.1234, False), (0, 0, False)]
)
def test_a_figure_is_exact_to_four_decimals_zeros_aside(mean, paper, exact):
    assert summary.is_exact(mean, paper) == exact


def test_a_cell_has_a_setting_as_its_cause_just_where_that_brings_a_match():
    fair, fitted = (pd.read_csv(ROOT / f"results/table1{x}.csv") for x in ("", "_reconstructed"))
    assert fair[summary.CELL].equals(fitted[summary.CELL])
    gained = (fair.verdict != "matches") & (fitted.verdict == "matches")
    assert gained.equals(fair.cause.fillna("").str.startswith("reconstructed/"))
