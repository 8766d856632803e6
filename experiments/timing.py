"""Table 2: time whole fits, one at a time and never from the store."""

import time
import warnings
from typing import Any

import pandas as pd
from sklearn.exceptions import ConvergenceWarning

from datasets.dataset import DataUnavailableError
from datasets.progress import progress_bar
from evtkmeans._atomic import write_text
from experiments import data, environment
from experiments.runs import build
from experiments.session import Session
from experiments.sweep import Sweep
from experiments.tables import terminal
from experiments.tables.timing import timing_files, timing_sections

WARM_UP_ROWS = 2000


def time_fits(
    session: Session, name: str, title: str, datasets: list[str], algos: list[str]
) -> None:
    sweep = Sweep(pd.DataFrame(), {}, {}, {}, name=name, title=title)
    rows = []
    for dataset in map(session.specs.dataset, datasets):
        specs = [session.specs.algo(entry, dataset) for entry in algos]
        sweep.algos |= {spec.name: spec.label for spec in specs}
        try:
            loaded = data.load(dataset.settings)
        except DataUnavailableError as error:
            sweep.missing[dataset.name] = str(error)
            continue
        sweep.datasets[dataset.name], k = dataset.label, loaded.raw.n_clusters
        for spec in specs:  # Compiles, or loads, the kernels.
            _timed(build(spec.settings, k, 0), loaded.X[:WARM_UP_ROWS])
        # Seed by seed, so that a slow spell of the machine falls on all algorithms alike.
        turns = [(seed, spec) for seed in session.seeds for spec in specs]
        with progress_bar() as bar:
            for seed, spec in bar.track(turns, description=dataset.label):
                run = {"dataset": dataset.name, "algo": spec.name, "seed": seed, "status": "ok"}
                rows.append(run | _timed(build(spec.settings, k, seed), loaded.X) | {"error": ""})
    sweep.rows, sweep.environments = pd.DataFrame(rows), [environment.describe()]
    session.problems += [f"{name} is missing: {why}" for name, why in sweep.missing.items()]
    if rows:
        session.save(sweep)
        for file_name, text in timing_files(sweep).items():
            write_text(session.path(file_name), text)
        terminal.show(timing_sections(sweep))


def _timed(algorithm: Any, X: Any) -> dict[str, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        began = time.perf_counter()
        algorithm.fit_predict(X)
        seconds = time.perf_counter() - began
    return {
        "n_iter": getattr(algorithm, "n_iter_", 1),
        "seconds": round(seconds, 6),
        "mle_seconds": round(getattr(algorithm, "_mle_seconds", 0.0), 6),
    }
