"""Algorithms that misbehave on request, for the tests of sweeps."""

import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np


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
            os.kill(os.getpid(), signal.SIGKILL)
        deadline = time.monotonic() + 120
        while (folder / f"wait{seed}").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        return np.arange(len(X)) % (seed + 2)
