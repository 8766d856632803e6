"""`make check`: fail if the committed results have drifted from the code, or disagree."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from joblib import Parallel, delayed

from experiments.tables.terminal import print_any_character
from scripts.consistency import in_docs, in_results, in_settings
from scripts.drift import Cells, Verdict, check_cells, check_outliers, check_streams
from scripts.layout import experiments_in
from scripts.quotes import ROOT

SMALL = ["sonar", "heart", "vehicle", "fourclass"]
EVT = ["gev_kmeans++", "gpd_kmeans++"]
AUTO = "covering n_clusters=auto"
# Some cells of every table. Between them they use each algorithm that needs no extra, each way in
# which the covering can partition rows, each metric, and each loader of data that are not learned.
AFFORDABLE = [
    Cells("table1", SMALL),
    Cells("table1", ["usps"], ["gpd_kmeans++"]),
    Cells("table1/reconstructed", SMALL, exact="kernel_kmeans"),
    Cells("table2", ["cod_rna"], [*EVT, "lloyd++"]),
    Cells("audit", ["heart"]),
    Cells("ablation", ["heart"]),
    Cells("ablation", ["sample/mnist_raw"], ["kmeans++"]),
    Cells("quick", ["iris", "wine", "breast_cancer", "synthetic"], ["kmeans++", *EVT]),
    Cells("quick", ["digits"], EVT),
    Cells("beyond", ["vehicle"]),
    Cells("beyond", ["poker"], ["kmeans++"]),
    Cells("beyond_covering", ["vehicle"]),
    Cells("beyond_covering", ["fourclass"], ["covering"]),
    Cells("baseline_checks", ["digits"], ["fcm m=1.1"]),
    Cells("block_search", ["heart"]),
    Cells("embeddings", ["unscaled/digits"], ["covering", AUTO]),
    Cells("embeddings", ["unscaled/usps"], ["covering"]),  # So wide that it is projected.
    Cells(
        "shapes",
        ["suite name=sipu/aggregation", "suite name=wut/x2", "suite name=sipu/r15"],
        ["covering", AUTO, "peer/spectral", "peer/mixture", "sklearn_kmeans"],
    ),
    # These clusters lie so far apart that the covering takes those of k-means without judging.
    Cells("shapes", ["suite name=sipu/r15 labelling=2"], ["covering"]),
    # HDBSCAN's order of equal edges depends on the processor. These scores do not depend on it.
    Cells("shapes", ["suite name=sipu/aggregation", "suite name=wut/x2"], ["peer/hdbscan"]),
    Cells("figure4", ["synthetic n=200"], redraw=True),
    Cells("figure5", None, ["gpd_kmeans++ alpha=0.4"], redraw=True),
    Cells("figure6", 1, ["kmeans++"], redraw=True),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="measure every cell of every table")
    parser.add_argument("--partial", action="store_true", help="pass over data that are absent")
    options = parser.parse_args()
    print_any_character()
    verdicts = Parallel(n_jobs=-1)(delayed(step)() for step in _steps(options.full))
    problems = [*_unchecked_tables(ROOT), *(line for one in verdicts for line in one.problems)]
    missing = {name: why for one in verdicts for name, why in one.missing.items()}
    print(f"Measured {sum(one.n_runs for one in verdicts)} runs again.")
    if missing and not options.partial:
        problems += [f"{name} could not be checked: {why}" for name, why in missing.items()]
        problems.append("To check only what is here, run `make check ARGS=--partial`.")
    if problems:
        sys.exit("\n".join(problems))
    if missing:
        print(f"This was a partial check. It found no fault, but lacked {', '.join(missing)}.")
    else:
        print("Nothing has drifted, and results/ and the docs agree.")


def _steps(full: bool) -> list[Callable[[], Verdict]]:
    chosen = AFFORDABLE
    if full:
        chosen = list({cells.table: cells.all_of_the_table() for cells in AFFORDABLE}.values())
    return [
        *(partial(_verdict_of, in_results, name) for name in [*experiments_in(ROOT), "bench"]),
        partial(check_outliers, full),
        partial(check_streams, full),
        *(partial(check_cells, cells) for cells in chosen),
        partial(_verdict_of, in_settings),
        partial(_verdict_of, in_docs),
    ]


def _verdict_of(check: Callable[..., list[str]], *arguments: str) -> Verdict:
    return Verdict(check(ROOT, *arguments))


def _unchecked_tables(root: Path) -> list[str]:
    results = root / "results"
    tables = {path.parent.relative_to(results).as_posix() for path in results.rglob("runs.csv")}
    unchecked = sorted(tables - {cells.table for cells in AFFORDABLE})
    return [f"no cell of results/{name} is checked; add some to {__file__}" for name in unchecked]


if __name__ == "__main__":
    main()
