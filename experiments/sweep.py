"""The outcome of a sweep: a row for each run, and what its tables need to know."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from evtkmeans._atomic import write_text
from evtkmeans._files.spreadsheet import as_text
from experiments.errors import UsageError

FORMAT_VERSION = 1
DECIMALS = 6


@dataclass
class Sweep:
    """Every table is a function of this, so each can be checked against the per-seed rows."""

    rows: pd.DataFrame
    datasets: dict[str, str]  # Names and their labels, in the order of the tables.
    algos: dict[str, str]
    metrics: dict[str, str]
    pairs: dict[str, str] = field(default_factory=dict)  # Who is tested against whom.
    missing: dict[str, str] = field(default_factory=dict)  # Data sets, and why.
    data_notes: dict[str, dict[str, float]] = field(default_factory=dict)
    environments: list[str] = field(default_factory=list)
    name: str = "scores"
    title: str = "Scores"
    notes: list[str] = field(default_factory=list)

    def problems(self) -> list[str]:
        """Return a line for each missing data set and each failed cell."""
        lines = [f"{name} is missing: {why}" for name, why in self.missing.items()]
        failed = self.rows[self.rows.status != "ok"]
        for (dataset, algo, error), runs in failed.groupby(["dataset", "algo", "error"]):
            seeds = ", ".join(map(str, runs.seed))
            lines.append(f"{algo} failed on {dataset} (seeds {seeds}): {error}")
        return lines

    def save(self, path: Path) -> None:
        """Write the rows to `path`, and the rest to a JSON file beside it."""
        facts = {"version": FORMAT_VERSION} | {k: v for k, v in vars(self).items() if k != "rows"}
        write_text(
            path.with_suffix(".json"), json.dumps(facts, indent=1, ensure_ascii=False) + "\n"
        )
        write_text(path, csv_text(self.rows))

    @classmethod
    def load(cls, path: Path) -> "Sweep":
        try:
            facts = json.loads(path.with_suffix(".json").read_bytes())
            rows = pd.read_csv(path, dtype={"dataset": str, "algo": str, "error": str})
        except (OSError, ValueError) as error:
            raise UsageError(f"{path} holds no sweep: {error}") from error
        if facts.pop("version", None) != FORMAT_VERSION:
            raise UsageError(f"{path} was written by a newer release of evtkmeans.")
        for column in ("dataset", "algo"):  # Undo the guard against formulas.
            rows[column] = rows[column].replace({as_text(n): n for n in facts[f"{column}s"]})
        return cls(rows.fillna({"error": ""}), **facts)


def merged(sweeps: list[Sweep]) -> Sweep:
    """Join the sweeps of several jobs into one."""
    whole = Sweep(pd.concat([sweep.rows for sweep in sweeps], ignore_index=True), {}, {}, {})
    for sweep in sweeps:
        for name in ("datasets", "algos", "metrics", "pairs", "missing", "data_notes"):
            getattr(whole, name).update(getattr(sweep, name))
    whole.environments = sorted({line for sweep in sweeps for line in sweep.environments})
    whole.rows = whole.rows.groupby(["dataset", "algo", "seed"], sort=False).first().reset_index()
    return whole


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV, in which no text can pass for a formula."""
    safe = table.map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(index=False, float_format="%.8g", lineterminator="\n")
