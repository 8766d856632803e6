"""A comparison goes a column at a time, and shows and keeps each as it comes."""

import json
import signal
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from datasets.remote import content_digest
from experiments import output
from experiments.executors.workers import Workers
from experiments.multirun import jobs_in, multirun_files
from experiments.running.runner import Runner
from experiments.tables import terminal
from tests.experiments import fakes
from tests.file_server import Reply, serving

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


@pytest.mark.full
def test_the_columns_come_in_the_configs_order_and_each_is_on_disk_when_printed(run, add, seen):
    add("dataset/learned", LEARNED)
    done = run("datasets=[wine,learned,iris]", *SMALL)
    assert seen == [
        ("wine", ["wine"], 0),
        ("learned", ["wine", "learned"], 2),
        ("iris", ["wine", "learned", "iris"], 2),
    ]
    assert done.error == ""
    assert "partial" not in Path("out/single.md").read_text("utf-8")


@pytest.mark.full
def test_the_workers_serve_every_column(run, monkeypatch):
    started, start = [], Workers._start
    monkeypatch.setattr(Workers, "_start", lambda self: started.append(1) or start(self))
    assert run("datasets=[iris,wine,sonar]", *SMALL, "executor.workers=2").error == ""
    assert len(started) == 2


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
def test_a_later_columns_file_is_fetched_while_the_first_runs(run, far, seen, monkeypatch):
    show = terminal.show

    def once_asked(sections, notes=()):
        deadline = time.monotonic() + fakes.PATIENCE
        while sections and not far.requests:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        show(sections, notes)
        if sections:
            far.gate.set()

    monkeypatch.setattr(terminal, "show", once_asked)
    done = run("datasets=[iris,far]", *SMALL)
    assert ([name for name, *_ in seen], done.error, len(far.requests)) == (["iris", "far"], "", 1)


@pytest.mark.full
def test_nothing_is_fetched_ahead_while_fits_are_timed(run, monkeypatch):
    monkeypatch.setattr(Runner, "fetch_ahead", lambda *_: pytest.fail("It fetched ahead."))
    assert run("experiment=table2", "dataset=iris", "algo=lloyd", "seeds=1").error == ""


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
def test_ctrl_c_leaves_a_partial_table_with_its_count_and_publishes_nothing(run, add, monkeypatch):
    add("dataset/learned", LEARNED)
    add("experiment/toy", TOY + "datasets: [heart, learned]\nsecond_protocol: reconstructed")

    def stopped(recipe):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(fakes, "learned", stopped)
        done = run("experiment=toy", "publish=results")
    assert (done.error, set(done.rows.dataset)) == ("130", {"heart"})
    assert done.out.splitlines()[-2:] == [
        "This table is partial. Not yet finished: learned.",
        "Fair protocol: 8 of 8 published scores match.",
    ]
    assert "out holds the table so far" in done.err
    assert not Path("results").exists()
    for name in ("toy.md", "toy.tex", "toy_table.tex", "report.html"):
        assert "partial. Not yet finished: learned." in Path("out", name).read_text("utf-8")
    assert all(output.recorded(Path("out"))[1].values())

    again = run("experiment=toy", "replay=out", "output=again", "publish=results")
    assert ("partial" in again.error, Path("results").exists()) == (True, False)
    assert Path("again/toy.csv").read_bytes() == Path("out/toy.csv").read_bytes()
    assert run("experiment=toy", "publish=results").error == ""
    assert "partial" not in Path("results/toy/toy.md").read_text("utf-8")


def test_ctrl_c_waits_until_all_files_are_written(monkeypatch):
    def interrupted(path, target):
        signal.raise_signal(signal.SIGINT)
        return replace(path, target)

    replace = Path.replace
    monkeypatch.setattr(Path, "replace", interrupted)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            output.write(Path("out"), {"a": b"1", "b": b"2"})
    finally:
        signal.signal(signal.SIGINT, usual)
    assert output.recorded(Path("out"))[1] == {"a": True, "b": True}


@pytest.mark.full
def test_table_1_ends_with_ours_beside_the_papers_on_one_screen(run):
    algos = "algos=[gpd_kmeans++,kmeans++]"
    second = "experiment.second_protocol=reconstructed"
    lines = run("experiment=table1", "datasets=[sonar,heart]", algos, second).out.splitlines()
    assert lines[-4] == "Fair protocol: 10 of 16 published scores match."
    assert lines[-1] == f"Report: {Path('out/report.html')}"
    start = lines.index("Beside the paper")
    summary = [" ".join(line.split()) for line in lines[start:]]
    assert "heart ≈ 0.792 (0.8207) ≠ 0.808 (0.8463) 1 of 4 4 of 4" in summary
    assert max(len(line.rstrip()) for line in lines[start:]) <= 80
    assert sum(".808 (.8463)" in line for line in lines[:start]) == 1
    assert sum("Reconstructed protocol, fitted" in line for line in lines[:start]) == 2


@pytest.mark.full
def test_a_log_gets_a_line_for_each_column(run):
    lines = run("datasets=[iris,wine]", *SMALL).err.splitlines()
    assert [line[6:] for line in lines if line[2] == ":"] == [
        "single, fair, 1 of 2: iris",
        "single, fair, 2 of 2: wine",
    ]
