"""A multirun over a number gives a column, one table and a curve."""

import json
from pathlib import Path

import pandas as pd
import pytest

from experiments.running.environment import commit

pytestmark = pytest.mark.full

FEW = "-m", "seeds=2", "metric=acc"


def test_an_algorithms_setting_is_drawn_on_each_set_beside_its_baseline(run):
    swept = "dataset=iris,wine", "algo.alpha=0.1,0.2,0.4", "against=kmeans++"
    rows = run(*FEW, *swept).rows
    alphas = rows.fillna({"alpha": -1}).groupby("algo", sort=False).alpha.max()
    assert alphas.tolist() == [0.1, -1, 0.2, 0.4]
    assert len(pd.read_csv("out/single.csv")) == 2 * 4
    curve = pd.read_csv("out/curve_alpha.csv").set_index(["dataset", "algo", "value"]).sort_index()
    own = rows[(rows.dataset == "wine") & (rows.alpha == 0.4)].acc
    point = curve.loc["wine", "GPD k-means++", 0.4]
    assert (point["mean"], point.sd) == pytest.approx((own.mean(), own.std()), abs=1e-6)
    assert curve.loc["iris", "k-means++"]["mean"].nunique() == 1
    assert len(curve) == 2 * 2 * 3
    assert Path("out/curve_alpha.pdf").read_bytes().startswith(b"%PDF")
    assert "The scores against alpha" in Path("out/report.html").read_text("utf-8")


def test_two_numbers_each_get_a_curve_with_a_line_for_the_other(run):
    rows = run(*FEW, "dataset=synthetic", "dataset.k=2,3", "algo.alpha=0.1,0.3").rows
    assert len(rows.groupby(["k", "alpha"])) == 4
    lines = pd.read_csv("out/curve_k.csv").groupby(["dataset", "algo"]).value.agg(list).to_dict()
    assert lines == {("synthetic", f"GPD k-means++ (alpha={x})"): [2, 3] for x in (0.1, 0.3)}
    assert Path("out/curve_alpha.png").exists()


def test_the_command_and_the_commit_are_recorded(run):
    run(*FEW, "dataset=iris", "algo=gmm,fcm")
    facts = json.loads(Path("out/runs.json").read_bytes())
    assert facts["command"][-5:] == [*FEW, "dataset=iris", "algo=gmm,fcm"]
    assert (facts["commit"], facts["swept"]) == (commit(), [])


@pytest.mark.usefixtures("blank_pictures")
def test_a_replay_draws_the_curves_again_and_keeps_the_jobs(run):
    run(*FEW, "dataset=iris", "algo.alpha=0.1,0.2")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.csv")}
    Path("out/curve_alpha.csv").unlink()
    assert not run("replay=out").error
    assert {path: path.read_bytes() for path in Path("out").rglob("*.csv")} == before
    assert "The scores against alpha" in Path("out/report.html").read_text("utf-8")
