"""How the time and the memory of a GPD fit grow with the rows and the clusters."""

from functools import partial

import numpy as np
import pandas as pd

from datasets.synthetic import make_gaussians
from evtkmeans import GPDKMeans
from scripts.bench.common import publish, timed, timed_with_memory, with_threads

FEATURES = 16
MAX_ITER = 5
# A name, the rows, the clusters, and the case that it is ten times.
CASES = [
    ("base", 100_000, 32, None),
    ("rows", 1_000_000, 32, "base"),
    ("clusters", 100_000, 320, "base"),
    ("past the work space", 1_000_000, 320, "rows"),
    ("largest", 2_000_000, 1000, None),
]


def _measure(n: int, k: int) -> dict[str, float]:
    X = make_gaussians(n, FEATURES, k, 0.5).X
    start = X[np.random.default_rng(0).choice(n, k, replace=False)]
    fit = partial(GPDKMeans(k, init=start, max_iter=1 if n * k > 1e9 else MAX_ITER).fit, X)
    timed(partial(GPDKMeans(8, max_iter=2).fit, X[:5000]))
    runs = [timed_with_memory(fit) for _ in range(5 if n * k < 1e8 else 1)]
    # The last pass, which labels the rows, is as long as an iteration.
    seconds = np.median([seconds / (model.n_iter_ + 1) for model, seconds, _ in runs])
    return {"ms": 1e3 * seconds, "mb": runs[0][2], "input_mb": X.nbytes / 1e6}


def scaling() -> None:
    measured = {name: with_threads(2, _measure, n, k) for name, n, k, _ in CASES}
    rows, shown = [], []
    for name, n, k, base in CASES:
        own = measured[name]
        growth = {
            f"{key}_growth": own[key] / measured[base][key] if base else np.nan
            for key in ("ms", "mb")
        }
        rows.append({"case": name, "n": n, "k": k} | own | growth)
        against = (
            f"{growth['ms_growth']:.1f}× the time, {growth['mb_growth']:.1f}× the memory of {base}"
        )
        shown.append(
            {
                "Case": name,
                "Rows": f"{n:,}",
                "Clusters": f"{k:,}",
                "A pass, ms": f"{own['ms']:,.0f}",
                "Input, MB": f"{own['input_mb']:.0f}",
                "Peak beyond it, MB": f"{own['mb']:,.0f}",
                "Growth": against if base else "",
            }
        )
    publish("scaling", pd.DataFrame(rows), shown)
