"""Sweeps, through `run.py` as a user starts it."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from datasets.cache import cache_folder
from evtkmeans import GPDKMeans
from evtkmeans.metrics import clustering_accuracy
from tests.experiments.fakes import PATIENCE
from tests.support import ROOT, paper_data, run_py

pytestmark = [pytest.mark.full, pytest.mark.usefixtures("blank_pictures")]

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")

SCORES = ["dataset", "algo", "seed", "status", "acc", "ari", "nmi", "silhouette", "n_iter"]
SMALL = ["datasets=[iris,wine]", "algos=[kmeans++,gpd_kmeans++,dbscan]", "seeds=2"]


@pytest.fixture
def fake(tmp_path):
    """The arguments of a sweep of an algorithm that one YAML file adds."""
    (tmp_path / "conf" / "algo").mkdir(parents=True)
    config = f"_target_: tests.experiments.fakes.Fake\nfolder: {tmp_path}\nvariant: 0\n"
    (tmp_path / "conf" / "algo" / "fake.yaml").write_text(config)
    return ["--config-dir", tmp_path / "conf", "dataset=iris", "algo=fake", "seeds=4", "output=out"]


def performed():
    """Return the seeds that the fake has run since the last call."""
    log = Path("log")
    seeds = sorted(map(int, log.read_text().split())) if log.exists() else []
    log.unlink(missing_ok=True)
    return seeds


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_one_cell_prints_its_scores_and_writes_its_runs():
    done = run_py("seeds=3", "algo.alpha=0.3", "output=out")
    runs, digits = pd.read_csv("out/runs.csv"), paper_data("digits")
    assert list(runs)[:10] == [*SCORES, "seconds"]
    labels = GPDKMeans(10, alpha=0.3, init="d2", reach=None, random_state=2).fit_predict(digits.X)
    assert runs.acc[2] == pytest.approx(clustering_accuracy(digits.raw.y, labels), abs=1e-6)
    assert f"{runs.acc.mean():.3f} ± {runs.acc.std():.3f}" in done.stdout
    assert (done.returncode, os.listdir()) == (0, ["out"])  # noqa: PTH208
    assert done.stderr[6:] == "single, fair: digits\n"


@pytest.mark.parametrize(
    ("override", "hint"),
    [
        ("algo=gdp", "gpd_kmeans++"),
        ("datasets=[iris,wyne]", "wine"),
        ("metric=accuracy", "silhouette"),
        ("algos=['gmm alpha=1']", "max_iter"),
        ("seeds=0", "seeds must be"),
        ("dataset=file", "dataset.path"),
    ],
)
def test_a_mistake_gets_a_hint_and_no_traceback(run, override, hint):
    assert hint in run(override).error


def test_a_multirun_gathers_jobs_that_ran_in_other_processes():
    sweep = "dataset=iris", "algo.alpha=0.1,0.3", "metric=acc", "seeds=2", "output=out"
    assert run_py("-m", "hydra/launcher=joblib", *sweep).returncode == 0
    cells = pd.read_csv("out/runs.csv").groupby("algo").size().to_dict()
    assert cells == {"gpd_kmeans++ alpha=0.1": 2, "gpd_kmeans++ alpha=0.3": 2}


def test_only_what_changed_is_run_again(run, fake):
    for change, expected in [
        (["metric=acc"], [0, 1, 2, 3]),
        (["seeds=5"], [4]),
        (["algo.variant=1"], [0, 1, 2, 3]),
        (["force=true"], [0, 1, 2, 3]),
        (["dataset=wine"], [0, 1, 2, 3]),
    ]:
        assert run(*fake[2:], *change).error == ""
        assert performed() == expected
    key = pd.read_csv("out/runs.csv").key[2]
    next(cache_folder().rglob(f"{key}.npz")).write_bytes(b"PK damaged")
    run(*fake[2:], "dataset=wine")
    assert performed() == [2]


def test_an_edited_algorithm_runs_again(add, monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    add("algo/mine", "_target_: own.Own")
    method = "def fit_predict(self, X):\n        return [i % helper.K for i in range(len(X))]"
    Path("own.py").write_text(f"import helper\nclass Own:\n    {method}")
    for k in (2, 5):
        Path("helper.py").write_text(f"K = {k}")
        run_py("--config-dir", "conf", "algo=mine", "metric=acc", "output=out")
        assert pd.read_csv("out/runs.csv").clusters.tolist() == [k]


def test_a_forced_run_that_fails_does_not_show_the_old_labels(run, fake):
    run(*fake[2:])
    Path("raise1").touch()
    assert run(*fake[2:], "force=true").rows.status.tolist() == ["ok", "failed", "ok", "ok"]


def test_a_failure_is_shown_and_tried_again(run, fake):
    faults = [Path("raise1"), Path("die3")]
    for fault in faults:
        fault.touch()
    done = run(*fake[2:], "executor.workers=2")
    assert done.rows.status.tolist() == ["ok", "failed", "ok", "failed"]
    assert "asked to fail" in done.rows.error[1]
    assert done.rows.error[3] == "its process ended, with EXIT(9)"
    assert done.rows.error[1] in done.error
    for fault in faults:
        fault.unlink()
    performed()
    assert (run(*fake[2:]).error, performed()) == ("", [1, 3])


@needs_signals
@pytest.mark.parametrize(
    ("stop", "executor"),
    [
        ("SIGINT", "executor.workers=2"),
        ("SIGKILL", "executor.workers=2"),
        ("SIGINT", "executor=submitit_local"),
    ],
)
def test_a_stopped_sweep_leaves_no_worker_and_carries_on(run, fake, stop, executor):
    for seed in (2, 3):
        Path(f"wait{seed}").touch()
    command = [sys.executable, ROOT / "run.py", *fake, executor]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as sweep:
        while not Path("log").exists() or len(Path("log").read_text().split()) < 4:
            assert sweep.poll() is None
            time.sleep(0.05)
        workers = psutil.Process(sweep.pid).children(recursive=True)
        sweep.send_signal(getattr(signal, stop))
    deadline = time.monotonic() + PATIENCE / 2  # Before the fakes would stop of themselves.
    while any(map(is_running, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    for seed in (2, 3):
        Path(f"wait{seed}").unlink()
    performed()
    assert (run(*fake[2:]).error, performed()) == ("", [2, 3])


def test_two_commands_at_once_do_no_harm():
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: run_py("dataset=wine", "output=out"), range(2)))
    assert [done.returncode for done in both] == [0, 0]
    assert both[0].stdout == both[1].stdout
    assert pd.read_csv("out/runs.csv").status.tolist() == ["ok"] * 10


@pytest.mark.parametrize(
    ("executor", "needs"), [("dask", "distributed"), ("submitit_local", "submitit")]
)
def test_a_cluster_gives_the_same_results_and_resumes(run, executor, needs):
    pytest.importorskip(needs, reason="the extra is not installed")
    run(*SMALL, "output=here", "store=other")
    run(*SMALL, "seeds=1", "output=first")
    done = run_py(*SMALL, "output=there", f"executor={executor}")
    assert done.returncode == 0, done.stderr
    here, first, there = (pd.read_csv(f"{name}/runs.csv") for name in ("here", "first", "there"))
    pd.testing.assert_frame_equal(there[SCORES], here[SCORES])
    assert there.seconds[there.seed == 0].tolist() == first.seconds.tolist()


@needs_signals
def test_a_lost_job_is_reported_and_its_finished_runs_are_kept(fake):
    pytest.importorskip("submitit", reason="the extra is not installed")
    # One job has the even seeds, and the other the odd ones.
    Path("orphan2").touch()
    Path("late3").touch()
    # submitit takes its signal for a time-out in a job's last ten minutes, so here from the start.
    done = run_py(*fake, "seeds=6", "executor=submitit_local", "executor.options.timeout_min=10")
    runs = pd.read_csv("out/runs.csv")
    assert (done.returncode, runs.status.tolist()) == (1, ["ok"] * 2 + ["failed"] * 4)
    assert "without a result" in runs.error[4]
    assert "timed out" in runs.error[5]
    assert runs.error[2] in done.stderr
    assert Path(runs.error[5].split("see ")[1]).exists()


def test_dask_workers_keep_their_own_datasets_package(tmp_path):
    distributed = pytest.importorskip("distributed", reason="the extra is not installed")
    (tmp_path / "theirs" / "datasets").mkdir(parents=True)
    (tmp_path / "theirs" / "datasets" / "__init__.py").write_text("OWNER = 'theirs'")
    with distributed.Client(n_workers=0, host="127.0.0.1", dashboard_address=None) as client:
        address = client.scheduler.address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--nthreads=1"]
        with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": "theirs"}) as worker:
            try:
                owner = eval, "__import__('datasets').OWNER"
                assert client.submit(*owner, pure=False).result(PATIENCE) == "theirs"
                done = run_py("seeds=2", "executor=dask", f"executor.address={address}")
                assert done.returncode == 0, done.stderr
                assert client.submit(*owner, pure=False).result(PATIENCE) == "theirs"
                left = psutil.Process(worker.pid).children()
                assert all("resource_tracker" in " ".join(child.cmdline()) for child in left)
            finally:
                worker.kill()


def test_no_librarys_log_reaches_the_terminal(add):
    add("dataset/loud", "_target_: tests.experiments.fakes.loud_loader")
    done = run_py("--config-dir", "conf", "dataset=loud", "seeds=1")
    assert (done.returncode, "HTTP" in done.stdout + done.stderr) == (0, False)


@pytest.mark.parametrize("setting", ["dataset.label=KIND", "dataset.k=4"])
def test_a_users_file_gets_all_twelve_algorithms(blobs, setting):
    kinds = np.array(list("wxyz"))[blobs[1]]
    text = (
        pd.DataFrame(blobs[0], columns=list("abcde"))
        .assign(kind=kinds)[:200]
        .to_csv(sep=";", decimal=",")
    )
    done = run_py(
        "experiment=compare", "dataset=file", "dataset.path=-", setting, "seeds=3", input=text
    )
    assert done.returncode == 0, done.stderr
    runs = pd.read_csv("outputs/compare/runs.csv")
    assert runs.algo.nunique() == 12
    assert runs[runs.algo == "gpd_kmeans++"].silhouette.min() > 0.1
    assert runs.acc.max() > 0.8 if "label" in setting else runs.acc.isna().all()
    assert "GPD k-means++ against k-means++" in Path("outputs/compare/report.html").read_text(
        "utf-8"
    )
