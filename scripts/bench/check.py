"""Measure the accuracies of the benchmark of streams again. Its times belong to one machine."""

import pandas as pd

from datasets.dataset import DataUnavailableError
from datasets.missing import are_absent
from experiments.checking import rules
from scripts.bench import streams
from scripts.bench.common import load
from scripts.quotes import ROOT

QUICK_CELL = ("usps", "MiniBatchGPDKMeans")


def in_streams(is_quick: bool, may_be_partial: bool) -> list[str]:
    """Return a line for each cell that has drifted, or whose data cannot be had."""
    committed = pd.read_csv(ROOT / "results" / "bench" / "streams_runs.csv", index_col="seed")
    cells = dict(iter(committed.groupby(["dataset", "estimator"], sort=False)))
    problems = []
    for dataset, estimator in [QUICK_CELL] if is_quick else cells:
        try:
            loaded = load(dataset)
        except DataUnavailableError as error:
            if not (may_be_partial and are_absent(error.args)):
                problems.append(f"The benchmark of streams cannot be checked without {dataset}.")
            continue
        recorded = cells[dataset, estimator][streams.SCORES]
        runs = [streams.one_run(loaded, estimator, seed) for seed in recorded.index]
        measured = pd.DataFrame(runs, recorded.index)[streams.SCORES]
        if drift := rules.run_by_run(recorded, measured).drift:
            change = f"{drift.score} was {drift.was:.4f}, and is {drift.now:.4f}"
            problems.append(f"The benchmark of {estimator} on {dataset} has drifted: {change}")
    return list(dict.fromkeys(problems))
