"""What is particular to SLURM. `test_sweeps.py` tries submitit's jobs, as local processes."""

import os
import re
import shlex
from pathlib import Path

import pytest

from experiments.errors import UsageError
from experiments.executors.submitit import check_training, execute
from experiments.planning.configs import composed
from experiments.planning.plan import Run, plan_sweep
from experiments.running.store import Store
from tests.support import SPECS


def test_networks_are_not_trained_on_the_login_node(monkeypatch):
    monkeypatch.delenv("SLURMD_NODENAME", raising=False)
    columns = plan_sweep(
        "", SPECS, ["iris", "mnist_lenet recipe.epochs=2"], ["gmm"], [], [0], networks=2
    ).columns
    with pytest.raises(UsageError, match="not trained yet") as raised:
        check_training(composed(["executor=slurm"]), columns)
    advice = shlex.split(re.search("run.py (.*)", str(raised.value))[1])
    advised = composed(advice)
    assert (list(advised.datasets), advised.networks) == (["mnist_lenet recipe.epochs=2"], 2)

    check_training(composed(["executor=slurm", "device=cpu"]), columns)
    check_training(composed(["executor=submitit_local"]), columns)
    monkeypatch.setattr("experiments.planning.needs.is_cached", lambda *_: True)
    check_training(composed(["executor=slurm"]), columns)


def test_the_outer_jobs_variables_do_not_reach_sbatch(tmp_path, monkeypatch):
    Path("sbatch").write_text("#!/bin/sh\nenv > seen\nexit 1\n")
    Path("srun").touch()
    for name in ("sbatch", "srun"):
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for name in ("SLURM_CONF", "SLURM_MEM_PER_CPU", "SLURM_CPU_BIND", "SBATCH_ACCOUNT"):
        monkeypatch.setenv(name, "1")
    refused = pytest.raises(UsageError, match="cannot be submitted")
    with execute(Store(tmp_path), "slurm", 1, {}) as carry_out, refused:
        list(carry_out([Run("key", {}, "", {}, 0)]))
    seen = re.findall(r"^(S(?:LURM|BATCH)_\w+)=", Path("seen").read_text(), re.MULTILINE)
    assert sorted(seen) == ["SBATCH_ACCOUNT", "SLURM_CONF"]
    assert "SLURM_CPU_BIND" in os.environ
