"""Say where each part of the benchmarks was measured, since one part can be run alone."""

import pandas as pd
from threadpoolctl import threadpool_info

from experiments.analysis.sweep import csv_text, in_words
from experiments.running import environment
from scripts.bench import common


def this_machine() -> str:
    kernels = {pool["architecture"] for pool in threadpool_info() if pool.get("architecture")}
    return f"{in_words(environment.describe())}; BLAS kernels: {', '.join(sorted(kernels))}"


def record_machine(part: str, machine: str) -> None:
    """Name the machine of one part, and leave the other parts with theirs."""
    path = common.FOLDER / "machines.csv"
    machines = dict(pd.read_csv(path).to_numpy()) if path.exists() else {}
    machines[part] = machine
    rows = pd.DataFrame(machines.items(), columns=["part", "machine"])
    lines = []
    for description, parts in rows.groupby("machine", sort=False).part:
        names = ", ".join(f"`{name}`" for name in parts)
        lines.append(f"- {names}: {description}.\n")
    common.save({path.name: csv_text(rows), "machine.md": "".join(lines)})
