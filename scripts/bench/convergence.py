"""The time and the memory of a whole fit, beside scikit-learn's."""

from functools import partial
from typing import Any

import pandas as pd

from scripts.bench.common import publish, start_for, timed, timed_with_memory, with_threads
from scripts.bench.iteration import data_sets
from scripts.bench.peers import PEERS, plain_iteration


def _measure_whole_fits() -> list[dict[str, Any]]:
    rows = []
    for name, X, _, k in data_sets():
        start, row = start_for(X, k), dict[str, Any](dataset=name, input_mb=X.nbytes / 1e6)
        for peer in ("sklearn", "gpd", "gev"):
            timed(partial(PEERS[peer], X[: 20 * k], start, 2))
            work, seconds, peak = timed_with_memory(partial(PEERS[peer], X, start, 300))
            row |= {f"{peer}_s": seconds, f"{peer}_iter": work.n_iter, f"{peer}_mb": peak}
        row["plain_iteration_s"] = timed(partial(plain_iteration, X, start))[1]
        rows.append(row | {"speed_up": row["plain_iteration_s"] * row["gpd_iter"] / row["gpd_s"]})
    return rows


def convergence() -> None:
    rows = with_threads(2, _measure_whole_fits)
    shown = [
        {
            "Data set": row["dataset"],
            "Input, MB": f"{row['input_mb']:.0f}",
            **{
                title: "{:.2f} s, {} it., {:.0f} MB".format(
                    *(row[f"{peer}_{x}"] for x in ("s", "iter", "mb"))
                )
                for title, peer in (("sklearn", "sklearn"), ("GPD", "gpd"), ("GEV", "gev"))
            },
            "Plain SciPy, an iteration": f"{row['plain_iteration_s']:.2f} s",
            "Over GPD's": f"{row['speed_up']:.0f}×",
        }
        for row in rows
    ]
    publish("convergence", pd.DataFrame(rows), shown)
