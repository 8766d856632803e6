"""The time from starting a program to its answer."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from scripts.bench.common import publish, timed

FIT = "import numpy; from {0} import {1}; {1}(5).fit(numpy.random.default_rng(0).random((2000, 8)))"
OURS = [sys.executable, "-c", FIT.format("evtkmeans", "GPDKMeans")]
THEIRS = [sys.executable, "-c", FIT.format("sklearn.cluster", "KMeans")]
COMMAND = str(Path(sys.executable).with_name("evtkmeans"))
# Each case's title, its command, the status that it ends with, and how often it is timed.
CASES = {
    "cold": ("GPDKMeans, the first time after an install", OURS, 0, 1),
    "cached": ("GPDKMeans, from then on", OURS, 0, 5),
    "sklearn": ("KMeans", THEIRS, 0, 5),
    "help": ("evtkmeans --help", [COMMAND, "--help"], 0, 5),
    "mistake": ("evtkmeans, with a wrong option", [COMMAND, "cluster", "a.csv", "-k", "b"], 2, 5),
}


def _seconds(command: list[str], status: int, cache: str) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    done, seconds = timed(partial(subprocess.run, command, env=environment, capture_output=True))
    if done.returncode != status:
        raise RuntimeError(done.stderr.decode())
    return seconds


def startup() -> None:
    with tempfile.TemporaryDirectory() as cache:
        seconds = {
            case: np.median([_seconds(command, status, cache) for _ in range(repeats)])
            for case, (_, command, status, repeats) in CASES.items()
        }
    shown = [{"Program": CASES[case][0], "Seconds": f"{s:.2f}"} for case, s in seconds.items()]
    publish("startup", pd.DataFrame(seconds.items(), columns=["case", "s"]), shown)
