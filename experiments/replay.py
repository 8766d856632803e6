"""Lay an experiment's tables and figures out again from its rows, with no new run."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import DictConfig

from experiments.analysis.sweep import Sweep, beside
from experiments.errors import UsageError
from experiments.planning.specs import Specs
from experiments.session import Session


class Replay(Session):
    """A session that answers with what an earlier command wrote to `folder`."""

    def __init__(self, config: DictConfig, specs: Specs | None, folder: Path) -> None:
        super().__init__(config, specs)
        self.folder = folder.parent if folder.is_file() else folder

    def sweep(self, name: str, *arguments: Any, **options: Any) -> Sweep:
        path = self.folder / "runs.csv"
        if beside(path, self.protocol).exists():
            path = beside(path, self.protocol)
        sweeps = Sweep.load(path).by_protocol()
        if self.protocol not in sweeps:
            raise UsageError(f"{path} has no runs of this protocol, only of {', '.join(sweeps)}.")
        sweep = sweeps[self.protocol]
        sweep.text_width = self.text_width or sweep.text_width
        return self.noted(sweep)

    def sweeps(
        self, name: str, protocols: Sequence[str], *arguments: Any, **options: Any
    ) -> list[Sweep]:
        return [self.under(protocol).sweep(name) for protocol in protocols]

    def trials(self, name: str, measure: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        return pd.read_csv(self.folder / "trials.csv")
