"""Algorithms that misbehave on request, for the tests of sweeps."""

import importlib
import logging
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from datasets.dataset import labelled
from evtkmeans.metrics import clustering_accuracy

# Seconds after which a wait is taken for a hang. A busy machine can be ten times slower than usual.
PATIENCE = 300
NETWORKS = set()  # The seeds of those that `learned` has been asked for.


@dataclass
class Fake:
    """Logs each run in `folder`, and obeys any file there that is named for its seed."""

    folder: str
    random_state: int
    variant: int = 0

    def fit_predict(self, X):
        folder, seed = Path(self.folder), self.random_state
        with (folder / "log").open("a") as log:
            print(seed, file=log)
        if (folder / f"raise{seed}").exists():
            raise RuntimeError("asked to fail")
        if (folder / f"die{seed}").exists():
            os._exit(9)
        if (folder / f"orphan{seed}").exists():  # Kills the job, as a node's failure would.
            os.kill(os.getppid(), signal.SIGKILL)
            time.sleep(PATIENCE)
        if (folder / f"late{seed}").exists():  # As SLURM signals a job that is out of time.
            os.kill(os.getppid(), signal.SIGUSR2)
            time.sleep(PATIENCE)
        deadline = time.monotonic() + PATIENCE
        while (folder / f"wait{seed}").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return np.arange(len(X)) % (seed + 2)


def loader(kind):
    """Return three clouds in one of the forms that loaders give, good or bad."""
    y = np.arange(60) % 3
    X = np.random.default_rng(0).normal(size=(60, 4)) + 9 * y[:, None]
    return {
        "frames": (pd.DataFrame(X), pd.Series(np.array(list("abc"))[y], dtype="category")),
        "lists": [X.tolist(), y.tolist()],
        "sparse": (sparse.csr_matrix(X), y + 1.0),
        "images": (X.reshape(60, 2, 2), y[:, None]),
        "rows only": X,
        "no classes": (X, None),
        "short": (X, y[1:]),
        "gaps": (np.where(X > 19, np.nan, X), y),
        "words": (np.full((60, 4), "a"), y),
        "regression": (X, X[:, 0]),
    }[kind]


def learned(recipe):
    NETWORKS.add(recipe["seed"])
    X, y = loader("lists")
    return labelled(np.random.default_rng(recipe["seed"]).normal(X, 4), np.array(y), **recipe)


def loud_loader():
    logging.getLogger("httpx").info("HTTP Request: GET")
    return loader("lists")


def error_rate(y, labels):
    return 1 - clustering_accuracy(y, labels)


@dataclass
class Grows:
    megabytes: int

    def fit_predict(self, X):
        Grows.held = np.ones(self.megabytes * 2**17)
        time.sleep(1.1)  # loky looks for leaks once a second.
        self.notes_ = {"process": os.getpid()}
        return np.zeros(len(X))


class LoadsCode:
    fits = 0

    def fit_predict(self, X):
        importlib.import_module("loaded_late")
        LoadsCode.fits += 1
        self.notes_ = {"fits_so_far": LoadsCode.fits}
        return np.zeros(len(X))


def executor(store, workers=None):
    raise AssertionError("no run should come here")


def installed_dataset():
    from evtkmeans_harness.datasets.dataset import Dataset

    X, y = loader("lists")
    return Dataset(np.array(X), np.array(y), 3, standardise=False)
