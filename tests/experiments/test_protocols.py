"""A protocol sets how each algorithm runs, yields to the user, and is named in every output."""

import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments import output
from experiments.analysis import summary
from experiments.analysis.sweep import Sweep, load_tables
from experiments.compare import compare
from experiments.errors import UsageError
from experiments.planning.configs import composed, with_own_configs
from experiments.planning.specs import Specs
from experiments.session import Session
from tests.support import ROOT, SPECS

pytestmark = pytest.mark.usefixtures("blank_pictures")

RECONSTRUCTED = SPECS.under("reconstructed")
TABLE = composed(["experiment=table1"]).experiment


@pytest.mark.parametrize("algo", [x for x in TABLE.algos if x not in {"dbscan", "gmm"}])
@pytest.mark.full
def test_a_setting_is_the_same_on_every_set_and_keeps_the_name(algo):
    specs = [RECONSTRUCTED.algo(algo, dataset) for dataset in [*TABLE.datasets, "iris"]]
    assert all(spec == specs[0] for spec in specs)
    assert (specs[0].name, specs[0].marks) == (algo, {})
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
    done = run("experiment=toy_sets", "datasets=[iris,wine]", "seeds=2", f"protocol={protocol}")
    assert (done.error, set(done.rows.protocol)) == ("", {protocol})
    pages = [
        Path("out", x).read_text("utf-8") for x in ("toy_sets.md", "toy_sets.tex", "report.html")
    ]
    for text in (done.out, *pages):
        assert f"Protocol: {protocol}." in text
        assert ("Mean ranks" in text) == (protocol == "fair")
    assert ("**" in pages[0]) == Path("out/toy_sets_paired.csv").exists() == (protocol == "fair")
    assert run("experiment=figure2", f"protocol={protocol}").error == ""
    assert f"Protocol: {protocol}." in Path("out/figure2.txt").read_text("utf-8")


@pytest.mark.full
def test_a_second_protocol_gives_both_tables_and_shares_their_runs(run):
    second = "experiment.second_protocol=reconstructed"
    fair = run("experiment=table1", second, "dataset=iris", "seeds=2").rows
    fitted = pd.read_csv("out/reconstructed/runs.csv")
    assert set(fair.algo[fair.key.isin(fitted.key)]) == {"kmeans", "kmeans++"}
    assert [*pd.read_csv("out/table1_reconstructed.csv")] == [*summary.COLUMNS, "exact"]
    assert "Evidence: Strong." in Path("out/table1_reconstructed.md").read_text("utf-8")


@pytest.mark.full
def test_two_tables_are_published_and_checked_apart_and_read_together(run, add):
    first = {"_target_": "experiments.compare.compare", "name": "own", "title": "Own"}
    add("experiment/own", json.dumps(first | {"datasets": ["heart"], "algos": ["fcm"], "seeds": 2}))
    second = {
        "defaults": ["own", {"override /protocol@_global_.protocol": "reconstructed"}, "_self_"],
        "about": {"second_table_of": "own", "published": "*_reconstructed.csv"},
        "name": "own_reconstructed",
    }
    add("experiment/own_reconstructed", json.dumps(second))
    for name in ("own", "own_reconstructed", "own"):
        assert run(f"experiment={name}", "publish=kept").error == ""
    assert list(load_tables(Path("kept/own/runs.csv"))) == ["fair", "reconstructed"]
    assert Path("kept/own/own_reconstructed.csv").exists()
    assert "Nothing has drifted, in 4 runs of 2 cells." in run("check=kept").out
    assert "in 2 runs of 1 cell." in run("check=kept/own", "protocol=reconstructed").out
    shutil.rmtree("kept/own/reconstructed")
    assert run("check=kept").error == f"error: {Path('kept/own/reconstructed')} was removed."


@pytest.mark.full
def test_a_multirun_does_not_mix_the_protocols(run):
    rows = run("-m", "protocol=fair,reconstructed", "dataset=iris", "algo=kmeans", "seeds=2").rows
    assert rows.protocol.tolist() == ["fair", "fair", "reconstructed", "reconstructed"]
    assert [len(x.rows) for x in Sweep.load(Path("out/runs.csv")).by_protocol().values()] == [2, 2]
    assert run("experiment=report", "experiment.source=out", "output=again").error == ""
    assert Path("again/report.html").read_text("utf-8").count("data:image/png") == 2


@pytest.mark.parametrize(
    ("mean", "paper", "exact"), [(0.12344, 0.1234, True), (0.12346, 0.1234, False), (0, 0, False)]
)
def test_a_figure_is_exact_to_four_decimals_zeros_aside(mean, paper, exact):
    assert summary.is_exact(mean, paper, 4) == exact


def test_a_cell_has_a_setting_as_its_cause_just_where_that_brings_a_match():
    fair, fitted = (pd.read_csv(ROOT / f"results/table1{x}.csv") for x in ("", "_reconstructed"))
    assert fair[summary.CELL].equals(fitted[summary.CELL])
    fair = fair.merge(pd.read_csv(ROOT / "results/audit/audit_causes.csv"), how="left")
    gained = (fair.verdict != "matches") & (fitted.verdict == "matches")
    assert gained.equals(fair.cause.fillna("").str.startswith("reconstructed/"))


OWN_PROTOCOL = """
name: mine
fitted: {fitted}
settings:
  few: {{title: Two clusters, algos: [kmeans], config: {{n_clusters: 2}}}}
"""
OWN_TABLE = "experiment=table1", "dataset=iris", "algos=[kmeans]", "metric=acc", "seeds=2"
OWN_TABLE += ("paper=theirs",)


@pytest.fixture
def paper(add_paper):
    """A paper whose one score is that of two clusters on iris."""
    add_paper("dataset,algo,acc\niris,kmeans,0.6667")


@pytest.mark.usefixtures("run")  # It restores the import path.
@pytest.mark.parametrize("fitted", [False, True])
def test_a_third_protocol_is_treated_by_its_properties(add, paper, fitted):
    add("protocol/mine", OWN_PROTOCOL.format(fitted=fitted))
    with with_own_configs("conf"):
        config = composed(["executor.workers=1", "store=store", "seeds=2", "paper=theirs"])
        files = compare(
            Session(config),
            "table1",
            "Table 1",
            ["iris"],
            ["kmeans", "kmeans++"],
            ["acc"],
            second_protocol="mine",
        )
    first = pd.read_csv(io.StringIO(files["table1.csv"]))
    second = pd.read_csv(io.StringIO(files["table1_mine.csv"]))
    assert (first.verdict[0], second.verdict[0]) == ("above", "matches")
    assert ("exact" in second) == fitted
    assert ("**0." in files["table1_mine.md"]) != fitted  # The best is in bold.
    assert "Protocol: mine." in files["table1_mine_table.tex"]
    assert "Protocol" not in files["table1_table.tex"]
    places = output.places(Path("results"), "table1", files)
    assert places["table1_mine.md"] == Path("results/table1_mine.md")
    assert places["mine/runs.csv"] == Path("results/table1/mine/runs.csv")


@pytest.mark.full
@pytest.mark.parametrize("fitted", [False, True])
def test_a_second_table_of_ones_own_reaches_the_audit_report_and_figure(run, add, paper, fitted):
    add("protocol/mine", OWN_PROTOCOL.format(fitted=fitted))
    assert run(*OWN_TABLE, "experiment.second_protocol=mine", "output=all/table1").error == ""
    source = "experiment.source=all/table1/runs.csv"

    audit = run("experiment=audit", source, "experiment.only=[mine/few]", "output=all/audit")
    if fitted:
        assert pd.read_csv("all/audit/audit_causes.csv").cause.tolist() == ["mine/few"]
        assert "Protocol: mine." in Path("all/audit/mine.txt").read_text("utf-8")
    else:  # Only a fitted protocol claims to say what the authors did.
        assert "mine/few is not among the hypotheses" in audit.error

    assert run("experiment=report", "experiment.source=all").error == ""
    page = Path("out/report.html").read_text("utf-8")
    assert "Under the mine protocol, 1 of the 1 published" in page
    assert ("That protocol was fitted" in page) == fitted
    assert "reconstructed" not in page

    assert run("experiment=figure_published", source, "protocol=mine").error == ""
    assert pd.read_csv("out/figure_published.csv").verdict.tolist() == ["matches"]
    absent = run("experiment=figure_published", source, "protocol=reconstructed")
    assert "only under fair, mine" in absent.error


@pytest.mark.full
@pytest.mark.parametrize("fitted", [False, True])
def test_a_table_under_ones_own_protocol_is_audited_unless_it_was_fitted(run, add, paper, fitted):
    add("protocol/mine", OWN_PROTOCOL.format(fitted=fitted))
    run(*OWN_TABLE, "protocol=mine", "experiment.second_protocol=null", "output=table1")
    table = pd.read_csv("table1/table1.csv")
    assert table.protocol[0] == "mine"
    hypothesis = "+experiment.trials.own={title:T,algos:[kmeans],single_runs:true}"
    only = "experiment.source=table1/runs.csv", hypothesis, "experiment.only=[own]"
    audit = run("experiment=audit", "protocol=mine", "seeds=2", *only)
    if fitted:
        assert "was fitted to the paper" in audit.error
    else:
        assert pd.read_csv("out/audit_trials.csv").against.tolist() == ["mine"]


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: reconstructed", "must say `name: mine`"),
        ("name: mine\nsettings: {few: {algos: kmeans, config: {}}}", "needs a list `algos`"),
    ],
)
def test_a_faulty_protocol_is_refused(add, text, message):
    add("protocol/mine", text)
    with with_own_configs("conf"), pytest.raises(UsageError, match=message):
        Specs(composed(), {}).under("mine")
