"""A comparison goes a column at a time, and shows and keeps each as it comes."""

import json
import signal
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from datasets import progress
from datasets.remote import content_digest
from experiments import output
from experiments.analysis.sweep import Sweep
from experiments.multirun import jobs_in, multirun_files
from experiments.planning.costs import cheapest_first
from experiments.planning.plan import plan_sweep
from experiments.running import forecast
from experiments.running.forecast import Forecast, Job
from experiments.tables import terminal
from tests.experiments import fakes
from tests.file_server import Reply, serving
from tests.support import SPECS

pytestmark = pytest.mark.usefixtures("blank_pictures")

SMALL = "algos=[gmm,kmeans]", "seeds=2", "metric=acc"
TOY = "_target_: experiments.compare.compare\nname: toy\ntitle: Toy\nalgos: [gmm, kmeans]\n"
LEARNED = "_target_: tests.experiments.fakes.learned\nrecipe: {seed: 0}\nabout: {networks: 2}"


@pytest.fixture
def seen(monkeypatch):
    """Note each column that is printed, with what the files hold then and the networks so far."""
    columns = []
    show = terminal.show

    def noting(sections, notes=()):
        groups = [group for one in sections for table in one.tables for group in table.groups]
        if groups:
            held = list(pd.read_csv("out/runs.csv").dataset.unique())
            columns.append((groups[0], held, len(fakes.NETWORKS)))
        show(sections, notes)

    monkeypatch.setattr(terminal, "show", noting)
    monkeypatch.setattr(fakes, "NETWORKS", set())
    return columns


def test_table_1_starts_with_the_small_sets_and_ends_with_further_networks():
    table1 = Sweep.load(Path(__file__).parents[2] / "results/table1/runs.csv")
    plan = plan_sweep(SPECS, list(table1.datasets), ["gmm", "dbscan"], range(10))
    order = [(column.dataset.name, column.network) for column in cheapest_first(plan.columns)]
    assert {name for name, _ in order[:4]} == {"sonar", "heart", "vehicle", "fourclass"}
    assert {name for name, _ in order[4:7]} == {"poker", "cod_rna", "usps"}
    assert order[10:] == [("mnist_lenet", 1), ("mnist_lenet", 2)]
    assert not any(column.is_loaded for column in plan.columns)


@pytest.mark.full
def test_each_column_is_on_disk_when_it_is_printed_and_no_training_holds_it_up(run, add, seen):
    add("dataset/learned", LEARNED)
    large, small = "synthetic n=3001", "synthetic n=301"
    done = run(f"datasets=[learned,'{large}','{small}']", *SMALL)
    every = ["learned", large, small]
    assert [(held, n_networks) for _, held, n_networks in seen] == [
        ([small], 0),
        ([large, small], 0),
        (every, 1),
        (every, 2),
    ]
    assert (done.error, list(done.rows.dataset.unique())) == ("", every)
    assert done.out.index("learned on its first network") < done.out.index("learned on 2 networks")
    assert "partial" not in Path("out/single.md").read_text("utf-8")


@pytest.fixture
def far(add, monkeypatch):
    """A tiny data set, whose server answers once its gate is opened."""
    table = np.column_stack([np.arange(8.0), np.arange(8) // 4])
    reply = Reply("".join(f"{x},{y}\n" for x, y in table).encode(), gate=threading.Event())
    with serving(monkeypatch) as server:
        file = {
            "_target_": "datasets.remote.RemoteFile",
            "url": server.serve("tiny", reply),
            "parse": {"_target_": "datasets.formats.commas_label_last", "_partial_": True},
            "shape": [8, 1],
            "digest": content_digest(table[:, :1], table[:, 1]),
        }
        add("dataset/far", json.dumps({"_target_": "datasets.published.load_table", "file": file}))
        yield SimpleNamespace(gate=reply.gate, requests=server.asked)


@pytest.mark.full
def test_a_short_column_passes_one_whose_download_has_stalled(run, far, seen, monkeypatch):
    show = terminal.show
    monkeypatch.setattr(terminal, "show", lambda *shown: (show(*shown), far.gate.set()))
    done = run("datasets=[far,'synthetic n=3001']", *SMALL)
    assert [name for name, *_ in seen] == ["synthetic (n=3001)", "far"]
    assert (done.error, len(far.requests)) == ("", 1)


@pytest.mark.full
def test_a_long_column_does_not_pass_one_whose_download_is_a_little_late(run, add, far, seen):
    add("dataset/learned", LEARNED.replace("networks: 2", "minutes_to_prepare: 60"))
    threading.Timer(2, far.gate.set).start()
    run("datasets=[learned,far]", *SMALL)
    assert [name for name, *_ in seen] == ["far", "learned"]


@pytest.mark.full
@pytest.mark.parametrize("fault", [BrokenPipeError, SystemExit])
def test_the_runs_go_on_when_a_column_cannot_be_printed(run, monkeypatch, fault):
    def closed(*_):
        raise fault

    monkeypatch.setattr(terminal, "show", closed)
    assert set(run("datasets=[iris,wine]", *SMALL).rows.dataset) == {"iris", "wine"}


@pytest.mark.full
def test_a_multirun_gathers_no_job_that_has_not_ended(run):
    run("datasets=[iris,wine]", *SMALL)
    job = {f"0/{name}": Path("out", name).read_bytes() for name in ("runs.csv", "runs.json")}
    output.write(Path("jobs"), job)
    assert "runs.csv" in multirun_files(jobs_in(Path("jobs")))
    facts = json.loads(job["0/runs.json"]) | {"pending": ["digits"]}
    Path("jobs/0/runs.json").write_text(json.dumps(facts))
    assert jobs_in(Path("jobs")) == []


@pytest.mark.full
def test_ctrl_c_leaves_a_table_that_says_it_is_partial_and_publishes_nothing(run, add, monkeypatch):
    add("dataset/learned", LEARNED)
    add("experiment/toy", TOY + "datasets: [learned, iris]")

    def stopped(recipe):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(fakes, "learned", stopped)
        done = run("experiment=toy", "publish=results")
    assert (done.error, set(done.rows.dataset)) == ("130", {"iris"})
    assert "out holds the partial table" in done.err
    assert not Path("results").exists()
    for name in ("toy.md", "toy.tex", "toy_table.tex", "report.html"):
        assert "partial. Not yet measured: learned." in Path("out", name).read_text("utf-8")
    assert all(output.recorded(Path("out"))[1].values())

    again = run("experiment=toy", "replay=out", "output=again", "publish=results")
    assert ("partial" in again.error, Path("results").exists()) == (True, False)
    assert run("experiment=toy", "publish=results").error == ""
    assert "partial" not in Path("results/toy/toy.md").read_text("utf-8")


def test_ctrl_c_waits_until_all_files_are_written(monkeypatch):
    class Interrupting(dict):
        def items(self):
            signal.raise_signal(signal.SIGINT)
            return super().items()

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            output.write(Path("out"), Interrupting({"a": b"1", "b": b"2"}))
    finally:
        signal.signal(signal.SIGINT, usual)
    assert output.recorded(Path("out"))[1] == {"a": True, "b": True}


@pytest.mark.full
def test_table_1_ends_with_ours_beside_the_papers_on_one_screen(run):
    algos = "algos=[gpd_kmeans++,kmeans++]"
    lines = run("experiment=table1", "datasets=[sonar,heart]", algos).out.splitlines()
    assert lines[-2] == "Fair protocol: 10 of 16 published scores match."
    assert lines[-1] == f"Report: {Path('out/report.html')}"
    start = lines.index("Beside the paper")
    summary = [" ".join(line.split()) for line in lines[start:]]
    assert "heart 0.792 (0.8207) ≠ 0.808 (0.8463) 1 of 4 4 of 4" in summary
    assert max(len(line.rstrip()) for line in lines[start:]) <= 80
    assert sum(".808 (.8463)" in line for line in lines[:start]) == 1
    assert sum("Reconstructed protocol, fitted" in line for line in lines[:start]) == 2


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(forecast.time, "monotonic", lambda: now[0])
    return now


def test_the_time_left_goes_by_cost_and_not_by_count(clock):
    ahead = Forecast(cores=2)
    for key in range(100):
        ahead.expect(key, Job("cheap", 0.1))
    ahead.expect("long", Job("dear", 1000))
    for key in range(100):
        clock[0] += 0.05
        ahead.settle(key, 0.1)
    assert ahead.seconds_left() == pytest.approx(500)


def test_a_wrong_guess_is_corrected_for_its_kind_alone_and_a_wait_is_left_out(clock):
    ahead = Forecast(cores=1)
    for key in range(3):
        ahead.expect(key, Job("new", 100))
    ahead.expect("other", Job("known", 100))
    with ahead.idle():
        assert ahead.seconds_left() is None
        clock[0] += 5000
    clock[0] += 1000
    ahead.settle(0, 1000)
    assert ahead.seconds_left() == pytest.approx(2 * 1000 + 100, rel=0.05)


def test_a_log_gets_one_line_for_all_tasks_and_none_when_they_are_done(capsys):
    sweep = progress.Task("poker", forecast=lambda: 1800)
    with progress.showing(sweep), progress.showing(progress.Task("Downloading x")):
        progress.log_line()
    progress.log_line()
    *_, line = capsys.readouterr().err.splitlines()
    assert line[6:] == "poker: 0% done, about 30 min left; Downloading x: under a minute so far"
