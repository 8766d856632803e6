"""SLURM's jobs are awaited until they end, and no longer. Its programs are stand-ins here."""

import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from experiments.errors import UsageError
from experiments.executors import submitit as executor
from experiments.executors.slurm import check_training
from experiments.planning.configs import composed
from experiments.planning.plan import plan_sweep
from tests.support import SPECS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="SLURM does not run on Windows")


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Write a stand-in for one of SLURM's programs. The others are absent."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(executor, "SLURM_POLL_SECONDS", 0)

    def answer(program, script):
        Path(tmp_path, program).write_text(f"#!/bin/sh\n{script}\n")
        os.chmod(tmp_path / program, 0o755)  # noqa: PTH101

    return answer


@pytest.fixture
def running(tmp_path):
    submitit = pytest.importorskip("submitit", reason="the extra is not installed")
    jobs = [submitit.SlurmJob(tmp_path, f"7_{index}") for index in range(2)]
    return executor._Running(jobs, "slurm", patience=60)


def left(running):
    running.remain()
    return [job.job_id for job in running.jobs]


def test_a_job_is_awaited_while_it_is_in_the_queue_with_no_need_of_sacct(answer, running):
    answer("squeue", "echo 7_0; echo 7_1")
    assert left(running) == ["7_0", "7_1"]
    answer("squeue", "echo 7_1")
    assert left(running) == ["7_1"]
    answer("squeue", "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1")
    assert left(running) == []


def test_the_users_own_filters_do_not_hide_our_jobs(answer, running, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "gpu")
    monkeypatch.setenv("SQUEUE_STATES", "RUNNING")
    answer("squeue", '[ -n "$SQUEUE_PARTITION$SQUEUE_STATES" ] || echo 7_0')
    assert left(running) == ["7_0"]


def test_networks_are_not_trained_on_the_login_node(monkeypatch):
    monkeypatch.delenv("SLURMD_NODENAME", raising=False)
    columns = plan_sweep(
        "", SPECS, ["iris", "mnist_lenet recipe.epochs=2"], ["gmm"], [], [0]
    ).columns
    with pytest.raises(UsageError, match="not trained yet") as raised:
        check_training(composed(["executor=slurm", "networks=2"]), columns)
    advice = shlex.split(re.search("run.py (.*)", str(raised.value))[1])
    advised = composed(advice)
    assert (list(advised.datasets), advised.networks) == (["mnist_lenet recipe.epochs=2"], 2)

    check_training(composed(["executor=slurm", "device=cpu"]), columns)
    check_training(composed(["executor=submitit_local"]), columns)
    monkeypatch.setattr("experiments.planning.needs.is_cached", lambda *_: True)
    check_training(composed(["executor=slurm"]), columns)


def test_where_squeue_fails_a_suspended_job_is_still_awaited(answer, running):
    answer("sacct", "echo 'JobID|State'; echo '7_0|SUSPENDED'; echo '7_1|CANCELLED by 5'")
    assert left(running) == ["7_0"]
    answer("sacct", "echo 'JobID|State'; echo '7_0|COMPLETED'")
    assert left(running) == []


def test_jobs_of_which_nothing_is_heard_are_given_up(answer, running):
    answer("squeue", "exit 1")
    assert left(running) == ["7_0", "7_1"]
    running._answered -= 61
    with pytest.raises(UsageError, match="has not said how the jobs stand"):
        running.remain()
