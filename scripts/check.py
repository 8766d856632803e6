"""`make check`: fail if the committed results have drifted from the code, or disagree."""

import argparse
import sys
import tempfile
from pathlib import Path

from experiments.analysis.sweep import Sweep
from scripts.consistency import inconsistencies
from scripts.drift import drifts, measure_again, off_the_paper
from scripts.quotes import ROOT

RECONSTRUCTED = "table1/reconstructed"
SCORE_TABLES = (
    "table1",
    RECONSTRUCTED,
    "audit",
    "beyond",
    "beyond_covering",
    "shapes",
    "embeddings",
    "baseline_checks",
    "quick",
)
SMALL = ["sonar", "heart", "vehicle", "fourclass"]
EVT = ["gev_kmeans", "gev_kmeans++", "gpd_kmeans", "gpd_kmeans++"]
# A table, and its data sets and algorithms; None is all of them.
Cells = tuple[str, list[str] | None, list[str] | None]
AFFORDABLE: list[Cells] = [
    ("quick", None, None),
    ("table1", SMALL, None),
    ("table1", ["usps"], EVT),
    (RECONSTRUCTED, SMALL, None),
    (RECONSTRUCTED, ["usps"], [*EVT, "dbscan", "kernel_kmeans"]),
    ("beyond_covering", ["heart", "vehicle"], ["covering"]),
    ("audit", SMALL, None),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="measure every cell of every table")
    full = parser.parse_args().full
    every: list[Cells] = [(name, None, None) for name in SCORE_TABLES]
    problems, n_runs = inconsistencies(ROOT), 0
    with tempfile.TemporaryDirectory() as store:
        for name, datasets, algos in every if full else AFFORDABLE:
            committed = Sweep.load(ROOT / "results" / name / "runs.csv")
            cells = datasets or list(committed.datasets), algos or list(committed.algos)
            measured = measure_again(committed, *cells, Path(store))
            if not full and name != "quick":
                for dataset in list(measured.missing):
                    print(f"Skipped {dataset}: {measured.missing.pop(dataset)}")
            problems += measured.problems() + drifts(committed, measured)
            if name == RECONSTRUCTED:
                problems += off_the_paper(measured, SMALL, "kernel_kmeans")
            n_runs += len(measured.rows)
    print(f"Measured {n_runs} runs again, and checked results/ and the docs.")
    if problems:
        sys.exit("\n".join(problems))
    print("Nothing has drifted.")


if __name__ == "__main__":
    main()
