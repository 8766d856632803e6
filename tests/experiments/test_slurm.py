"""What is particular to SLURM. `test_sweeps.py` tries submitit's jobs, as local processes."""

import re
import shlex

import pytest

from experiments.errors import UsageError
from experiments.executors.submitit import check_training
from experiments.planning.configs import composed
from experiments.planning.plan import plan_sweep
from tests.support import SPECS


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
