"""The output folders and the stores that each release wrote still open, whole.

Each release ran `datasets=[heart] algos=[kmeans++,gev_kmeans++] seeds=2 metric=[acc,nmi]`.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from evtkmeans.metrics import clustering_accuracy
from experiments.analysis.sweep import Sweep, in_words
from experiments.running.store import Store
from tests.support import paper_data

pytestmark = pytest.mark.usefixtures("blank_pictures")

RELEASED = Path(__file__).with_name("released")
COMMITS = ["75fb7a6", "3267196", "27ab808", "a423a9a", "533d884"]
each_release = pytest.mark.parametrize("folder", [RELEASED / x for x in COMMITS], ids=COMMITS)


@each_release
def test_the_rows_open_with_their_scores_pairs_and_protocol(folder):
    sweep = Sweep.load(folder / "out/runs.csv")
    written = pd.read_csv(folder / "out/runs.csv")
    kept = ["dataset", "algo", "seed", "acc", "nmi", "key"]
    assert sweep.rows[kept][:4].to_numpy().tolist() == written[kept].to_numpy().tolist()
    assert sweep.pairs == {"gev_kmeans++": ["kmeans++"]}
    assert ({*sweep.rows.protocol}, sweep.problems()) == ({"fair"}, [])


@each_release
def test_the_line_on_the_machine_opens_as_facts(folder):
    (facts,) = Sweep.load(folder / "out/runs.csv").environments
    assert (facts["cores"], facts["versions"]["Python"]) == (2, "3.11.7")
    assert [in_words(facts)] == json.loads((folder / "out/runs.json").read_bytes())["environments"]


@pytest.mark.parametrize("commit", COMMITS[1:])
def test_the_scores_with_the_default_block_size_open_as_rows(commit):
    sweep = Sweep.load(RELEASED / commit / "out/runs.csv")
    written = pd.read_csv(RELEASED / commit / "out/runs.csv").dropna(subset="acc_untuned")
    default = sweep.rows[sweep.rows.algo == "gev_kmeans++ block_size=auto"]
    assert sweep.aside == ["gev_kmeans++ block_size=auto"]
    for metric in ("acc", "nmi"):
        assert default[metric].tolist() == written[f"{metric}_untuned"].tolist()
    assert (len(sweep.rows), default.seed.tolist(), default.tuned.count()) == (6, [0, 1], 0)


@each_release
def test_the_store_holds_the_labels_behind_each_score(folder):
    store, classes = Store(folder / "store"), paper_data("heart").raw.y
    for row in pd.read_csv(folder / "out/runs.csv").itertuples():
        outcome = store.load(row.key)
        assert clustering_accuracy(classes, outcome.labels) == pytest.approx(row.acc, abs=1e-6)
        assert outcome.n_iter == row.n_iter


@pytest.mark.full
@each_release
def test_a_folder_is_laid_out_again_with_the_means_that_it_had(run, folder):
    assert run(f"replay={folder / 'out'}").error == ""
    now, then = (pd.read_csv(place / "out/single.csv") for place in (Path(), folder))
    assert now["mean"].tolist() == pytest.approx(then["mean"].tolist(), abs=1e-6)


@pytest.mark.full
@each_release
def test_a_folder_is_still_held_against_the_same_published_scores(run, folder):
    run(f"replay={folder / 'out'}")
    now, then = (pd.read_csv(place / "out/single.csv") for place in (Path(), folder))
    assert now.paper.tolist() == then.paper.tolist()
    assert now.verdict.notna().all()


@pytest.mark.full
@each_release
def test_a_folder_is_checked(run, folder):
    shutil.copytree(folder / "out", "old")
    asked = "check=old", "algo=kmeans++"
    assert "Nothing has drifted, in 2 runs of 1 cell" in run(*asked).out
    pd.read_csv("old/runs.csv").eval("acc = acc + 0.1").to_csv("old/runs.csv", index=False)
    assert "drifted" in run(*asked).error


@pytest.mark.full
def test_what_the_first_release_published_is_checked_and_reported_from_its_old_place(run):
    results = RELEASED / "75fb7a6/results"
    asked = f"check={results}", "dataset=digits", "algos=['fcm m=1.1']", "seeds=1"
    assert "in 1 run of 1 cell" in run(*asked).out
    assert run("experiment=report", f"experiment.source={results}").error == ""
    assert "0.600 ± " in Path("out/report.html").read_text("utf-8")


@pytest.mark.full
def test_a_tuned_folder_gives_the_summary_that_it_had(run):
    folder = RELEASED / "533d884/tuned"
    assert run("experiment=tuned", f"replay={folder}").error == ""
    then = (folder / "tuned.md").read_bytes().replace(b"the seeds 100.", b"the seed 100.")
    assert Path("out/tuned.md").read_bytes() == then


@pytest.mark.full
def test_a_table_1_that_had_both_protocols_by_default_is_checked_under_both(run):
    """Its command was `experiment=table1 dataset=heart algo=fcm seeds=2 metric=acc`."""
    done = run(f"check={RELEASED / '533d884/table1'}")
    assert "Nothing has drifted, in 4 runs of 2 cells" in done.out
