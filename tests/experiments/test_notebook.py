"""The harness from Python."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from datasets.cache import cache_folder
from evtkmeans.metrics import clustering_accuracy
from evtkmeans_harness import load_dataset, load_sweep, sweep

pytestmark = pytest.mark.full

BESIDE_THEIRS = """
import datasets
from evtkmeans_harness import load_dataset
assert load_dataset("iris").X.shape == (150, 4)
import datasets as again
assert again is datasets and datasets.OWNER == "theirs"
"""


def test_a_sweep_gives_its_runs_and_the_labels_behind_each_score(add):
    add("dataset/moons", "_target_: sklearn.datasets.make_moons\nnoise: 0.1\nrandom_state: 0")
    asked = "dataset=moons", "algos=[kmeans,gmm]", "seeds=2", "executor.workers=1"
    result, data = sweep("--config-dir", "conf", *asked), load_dataset("moons", config_dir="conf")
    np.testing.assert_allclose(data.X.std(axis=0), 1)
    assert (len(result.runs), result.folder) == (4, Path("outputs/single").resolve())
    for run in result.runs.itertuples():
        labels = result.labels("moons", run.algo, seed=run.seed)
        assert clustering_accuracy(data.y, labels) == pytest.approx(run.acc)
    with pytest.raises(ValueError, match="kmeans, gmm"):
        result.labels("moons", "fcm")

    shutil.rmtree(cache_folder() / "runs")
    with pytest.warns(UserWarning, match="made it again"):
        np.testing.assert_array_equal(
            load_sweep("outputs/single").labels("moons", "gmm", 1), labels
        )


def test_a_mistake_raises_the_commands_own_message():
    with pytest.raises(ValueError, match=r"^seeds must be"):
        sweep("seeds=0")


def test_it_leaves_another_package_called_datasets_alone():
    Path("datasets").mkdir()
    Path("datasets/__init__.py").write_text("OWNER = 'theirs'")
    done = subprocess.run([sys.executable, "-c", BESIDE_THEIRS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
