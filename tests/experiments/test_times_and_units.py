"""`seconds` as a metric, and `standardise=` for any data set."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from experiments.analysis.sweep import Sweep
from experiments.analysis.times import timing_frame
from experiments.planning import data
from experiments.planning.configs import composed
from experiments.planning.specs import Specs
from experiments.running import runner
from experiments.tables.timing import timing_sections


@pytest.mark.full
def test_seconds_are_ranked_and_drawn_against_the_score_but_not_checked(run):
    done = run("dataset=iris", "algos=[lloyd,dbscan]", "seeds=2", "metric=[acc,seconds]")
    means = done.rows.groupby("algo", sort=False)[["acc", "seconds"]].mean()
    points = pd.read_csv("out/single_time.csv")[["mean", "seconds"]]
    assert points.to_numpy() == pytest.approx(means.to_numpy(), abs=1e-6)
    assert Path("out/single_time.pdf").read_bytes().startswith(b"%PDF")
    assert f"**{means.seconds.min():.4f}"[:7] in Path("out/single.md").read_text("utf-8")
    sweep = Sweep.load(Path("out/runs.csv"))
    sweep.rows.seconds += 50
    Path("slow").mkdir()
    for name, text in sweep.files().items():
        Path("slow", name).write_text(text, "utf-8")
    assert "Nothing has drifted" in run("check=slow").out


@pytest.mark.parametrize(
    ("entry", "setting", "is_scaled"),
    [("wine", "null", True), ("wine", "false", False), ("unscaled/digits", "true", True)],
)
def test_standardise_decides_for_any_data_set_and_shows_in_its_name(entry, setting, is_scaled):
    spec = Specs(composed([f"standardise={setting}"]), {}).dataset(entry)
    assert spec.name == (entry if setting == "null" else f"{entry} standardise={setting}")
    assert Specs(composed(), {}).dataset(spec.name).settings == spec.settings
    loaded = data.load(spec.settings)
    assert np.allclose(loaded.X.mean(axis=0), 0) == is_scaled
    assert np.array_equal(loaded.X, loaded.raw.X) != is_scaled


@pytest.mark.full
@pytest.mark.usefixtures("blank_pictures")
def test_the_notes_say_that_a_file_was_standardised_and_how_to_stop_that(run):
    y = np.arange(200) % 2
    noise = np.random.default_rng(0).normal(1, 0.01, (200, 300))
    noise[:, 1:] += noise[:, [1]]  # Standardised, this outweighs the one telling column.
    np.savez("mine.npz", X=np.column_stack([y, noise]), y=y)
    arguments = "dataset=file", "dataset.path=mine.npz", "algo=kmeans++", "seeds=2", "metric=acc"
    scaled = run(*arguments)
    assert "The features were standardised." in scaled.out
    assert "The features were standardised." in Path("out/report.html").read_text("utf-8")
    kept = run(*arguments, "standardise=false")
    assert "were standardised" not in kept.out
    assert scaled.rows.acc.max() < 0.7 < 1 == kept.rows.acc.min()
    assert "true or false" in run(*arguments, "standardise=maybe").error


def test_a_time_in_the_solvers_that_was_not_reported_is_a_dash():
    rows = pd.DataFrame({"algo": ["mine", "lloyd"], "seconds": [3.0, 1.0], "n_iter": [6, 4]})
    rows = rows.assign(dataset="d", status="ok", error="")
    sweep = Sweep(rows, {"d": "d"}, {"mine": "Mine", "lloyd": "Lloyd"}, {})
    ratios, times = (part.tables[0].rows for part in timing_sections(sweep, timing_frame(sweep)))
    assert [[cell.text for cell in row[1:5]] for row in ratios] == [["Mine", "–", "3.00", "2.00"]]
    assert [row[3].text for row in times] == ["–", "0.0000"]


def test_table_2_times_kmeans_as_it_is_by_default_unless_an_entry_says_otherwise(run):
    algos = "algos=[kmeans,'kmeans algorithm=elkan']"
    rows = run("experiment=table2", "dataset=iris", algos, "seeds=1").rows
    assert rows.algo.tolist() == ["kmeans", "kmeans algorithm=elkan"]
    assert rows.settings.str.extract(r"algorithm=(\w+)")[0].tolist() == ["lloyd", "elkan"]


def test_table_2_lets_the_last_fits_threads_come_to_rest_before_each_fit(run, monkeypatch):
    events, perform = [], runner.perform
    monkeypatch.setattr(runner, "time", SimpleNamespace(sleep=events.append))
    monkeypatch.setattr(runner, "perform", lambda one: events.append("fit") or perform(one))
    run("experiment=table2", "dataset=iris", "algos=[lloyd,kmeans]", "seeds=1")
    assert events == [runner.REST_SECONDS, "fit"] * 2
