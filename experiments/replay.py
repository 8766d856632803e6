"""Lay an experiment's tables and figures out again from its rows, with no new run."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.analysis.sweep import Sweep, beside, load_tables
from experiments.errors import UsageError
from experiments.output import Files
from experiments.planning.plan import Plan
from experiments.session import Session


class Replay(Session):
    """A session that answers with what an earlier command wrote to `source`."""

    def __init__(self, source: Path, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.source = source.parent if source.is_file() else source
        self._laid_out: set[str] = set()  # The protocols.

    def plan(self, name: str, *arguments: Any, **options: Any) -> Plan:
        """Plan nothing, so that the algorithms need not be installed."""
        return Plan(name, self.specs)

    def measure(self, plan: Plan) -> Iterator[Sweep]:
        path = self.source / "runs.csv"
        if beside(path, plan.protocol).exists():
            path = beside(path, plan.protocol)
        whole = Sweep.load(path)
        sweeps = whole.by_protocol()
        if whole.pending and plan.protocol not in {*sweeps, self.protocol}:
            return  # The command was stopped before it came to its second protocol.
        if plan.protocol not in sweeps:
            raise UsageError(f"{path} has no runs of this protocol, only of {', '.join(sweeps)}.")
        sweep = self.beside_the_paper(sweeps[plan.protocol])
        self._laid_out.add(plan.protocol)
        sweep.text_width = self.text_width or sweep.text_width
        self.failures += [*sweep.partial_notes(), *sweep.failures()]
        self.missing |= {name: (why,) for name, why in sweep.missing.items()}
        yield sweep

    def refuse_to_lose_rows(self, output: Path) -> None:
        """In their own folder, the rows that were not laid out again would be cleared away."""
        if output.resolve() != self.source.resolve() or not self._laid_out or self.jobs:
            return
        if left_out := load_tables(self.source / "runs.csv").keys() - self._laid_out:
            raise UsageError(
                f"{output} would lose its runs of the {min(left_out)} protocol. "
                "Name its experiment and its second_protocol too, or choose another output."
            )

    def trials(self, name: str, measure: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        return pd.read_csv(self.source / "trials.csv")

    def write(self, files: Files) -> None:
        """Wait for the end, since the output folder may be the source, which is still read."""
