"""The time from starting Python to the end of a first fit."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
import pandas as pd

from scripts.bench.common import publish, timed

FIT = """
import numpy as np
from {} import {} as Estimator
Estimator(5).fit(np.random.default_rng(0).random((2000, 8)))
"""


def _seconds(module: str, name: str, cache: str) -> float:
    command = [sys.executable, "-c", FIT.format(module, name)]
    return timed(
        partial(subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
    )[1]


def startup() -> None:
    rows = []
    for name in ("GPDKMeans", "GEVKMeans"):
        with tempfile.TemporaryDirectory() as cache:
            cold = _seconds("evtkmeans", name, cache)
            turns = [
                (_seconds("sklearn.cluster", "KMeans", cache), _seconds("evtkmeans", name, cache))
                for _ in range(5)
            ]
        sklearn, cached = np.median(turns, axis=0)
        rows.append(
            {
                "estimator": name,
                "sklearn_s": sklearn,
                "cached_extra_s": cached - sklearn,
                "cold_extra_s": cold - sklearn,
            }
        )
    shown = [
        {
            "Estimator": row["estimator"],
            "scikit-learn's KMeans": f"{row['sklearn_s']:.2f} s",
            "More, kernels cached": f"{row['cached_extra_s']:.2f} s",
            "More, compiling": f"{row['cold_extra_s']:.1f} s",
        }
        for row in rows
    ]
    publish("startup", pd.DataFrame(rows), shown)
