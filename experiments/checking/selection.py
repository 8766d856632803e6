"""Which of a folder's runs the command asks to have checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
from omegaconf import DictConfig

from experiments.analysis.sweep import Sweep
from experiments.errors import UsageError
from experiments.planning.catalogue import About
from experiments.planning.command import OF_A_CHECK, key_of
from experiments.planning.configs import as_list
from experiments.planning.plan import checked_networks
from experiments.planning.specs import Spec, Specs
from experiments.session import seeds_of

_NARROWING = {"datasets", "algos", "seeds", "networks", "protocol", "metric"}
_WITH_SETTINGS = {"dataset", "algo", "experiment", "executor", "hydra"}
_HARMLESS = {"store", "device", "force", "output", *OF_A_CHECK}


@dataclass(frozen=True)
class Selection:
    """An empty list, or None, stands for all."""

    experiment: str | None
    datasets: list[str]
    algos: list[str]
    protocols: list[str]
    metrics: list[str]
    seeds: int | list[int] | None
    networks: int | None
    is_quick: bool

    @property
    def names_cells(self) -> bool:
        return any([self.datasets, self.algos, self.protocols, self.metrics])

    def rows_of(self, sweep: Sweep, about: About) -> pd.DataFrame:
        """Return all the rows of the cells that are asked for."""
        rows = sweep.rows
        is_asked = rows.dataset.map(lambda name: is_among(name, self.datasets))
        is_asked &= rows.algo.map(lambda name: is_among(name, self.algos))
        is_asked &= is_among(sweep.protocol, self.protocols)
        if self.is_quick and about.quick_cells:
            is_asked &= _is_quick(sweep, about)
        return rows[is_asked]

    def seeds_among(self, recorded: list[int]) -> list[int]:
        """A count stands for the first so many of the recorded seeds."""
        if isinstance(self.seeds, list):
            return [seed for seed in recorded if seed in self.seeds]
        return recorded[: self.seeds]


def asked(config: DictConfig, choices: dict[str, str], overrides: Sequence[str]) -> Selection:
    keys = [key_of(override) for override in overrides]
    for key in keys:
        if key not in _NARROWING | _HARMLESS and key.split(".")[0] not in _WITH_SETTINGS:
            raise UsageError(f"{key} would have no effect on a check.")
    groups = {key.split(".")[0] for key in keys}
    specs = Specs(config, choices, overrides)

    def names(group: str, resolve: Callable[[str], Spec]) -> list[str]:
        entries = as_list(config.get(f"{group}s"))
        entries += [choices[group]] if group in groups else []
        return [resolve(entry).name for entry in entries]

    seeds = None
    if "seeds" in keys:
        listed_seeds = seeds_of(config.seeds)
        seeds = config.seeds if isinstance(config.seeds, int) else listed_seeds
    networks = config.networks
    return Selection(
        experiment=config.experiment.name if "experiment" in groups else None,
        datasets=names("dataset", specs.dataset),
        algos=names("algo", specs.algo),
        protocols=[specs.protocol["name"]] if "protocol" in keys else [],
        metrics=list(config.metric) if "metric" in keys else [],
        seeds=seeds,
        networks=None if networks is None else checked_networks(networks),
        is_quick=bool(config.quick),
    )


def is_among(name: str, wanted: list[str]) -> bool:
    """The bare name of a config stands for that config with any settings."""
    return not wanted or name in wanted or name.split()[0] in wanted


def _is_quick(sweep: Sweep, about: About) -> pd.Series:
    rows = sweep.rows
    is_quick = pd.Series(False, rows.index)
    for cells in about.quick_cells:
        if sweep.protocol in cells.get("protocols", [sweep.protocol]):
            datasets, algos = cells.get("datasets", rows.dataset), cells.get("algos", rows.algo)
            is_quick |= rows.dataset.isin(datasets) & rows.algo.isin(algos)
    return is_quick


def absent_quick_cells(sweeps: Sequence[Sweep], about: About) -> list[str]:
    """Return what a config names as quick, and its results lack. It would go unchecked."""
    present = {
        "datasets": {name for sweep in sweeps for name in sweep.rows.dataset},
        "algos": {name for sweep in sweeps for name in sweep.rows.algo},
        "protocols": {sweep.protocol for sweep in sweeps},
    }
    return [
        str(name)
        for cells in about.quick_cells
        for kind, names in cells.items()
        for name in names
        if name not in present[kind]
    ]
