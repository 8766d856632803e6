"""Which of a folder's runs the command asks to have checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from omegaconf import DictConfig

from experiments.analysis.sweep import Sweep
from experiments.errors import UsageError
from experiments.planning.catalogue import About
from experiments.planning.command import OF_A_CHECK
from experiments.planning.configs import as_list, key_of
from experiments.planning.plan import checked_networks
from experiments.planning.specs import Spec, Specs
from experiments.session import seeds_of

_NARROWING = {"datasets", "algos", "seeds", "networks", "protocol", "metric"}
_WITH_SETTINGS = {"dataset", "algo", "experiment", "executor", "hydra"}
_HARMLESS = {"store", "device", "force", "debug", "output", *OF_A_CHECK}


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

    def has_experiment(self, name: str) -> bool:
        return self.experiment in (None, name)

    def has_cell(self, sweep: Sweep, about: About, dataset: str, algo: str) -> bool:
        cell = {"datasets": dataset, "algos": algo, "protocols": sweep.protocol}
        if self.is_quick and about.quick_cells and not _is_quick(cell, about):
            return False
        if self.metrics and not any(map(self.has_metric, sweep.metrics)):
            return False
        return all(_is_among(name, getattr(self, kind)) for kind, name in cell.items())

    def has_metric(self, name: str) -> bool:
        return _is_among(name, self.metrics)

    def has_network(self, place: int) -> bool:
        return self.networks is None or place < self.networks

    def unmatched(self, sweeps: Sequence[Sweep], seeds: set[int]) -> list[str]:
        """Return what is asked for by name, and is in none of the sweeps."""
        names = [
            wanted
            for kind, present in _names_in(sweeps).items()
            for wanted in getattr(self, kind)
            if not any(_is_among(name, [wanted]) for name in present)
        ]
        listed = self.seeds if isinstance(self.seeds, list) else []
        return names + [f"the seed {seed}" for seed in listed if seed not in seeds]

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


def _is_among(name: str, wanted: list[str]) -> bool:
    """The bare name of a config stands for that config with any settings."""
    return not wanted or name in wanted or name.split()[0] in wanted


def _is_quick(cell: dict[str, str], about: About) -> bool:
    return any(
        all(cell[kind] in names for kind, names in cells.items()) for cells in about.quick_cells
    )


def absent_quick_cells(sweeps: Sequence[Sweep], about: About) -> list[str]:
    """Return what a config names as quick, and its results lack. It would go unchecked."""
    present = _names_in(sweeps)
    return [
        str(name)
        for cells in about.quick_cells
        for kind, names in cells.items()
        for name in names
        if name not in present[kind]
    ]


def _names_in(sweeps: Sequence[Sweep]) -> dict[str, set[str]]:
    return {
        "datasets": {name for sweep in sweeps for name in sweep.rows.dataset.unique()},
        "algos": {name for sweep in sweeps for name in sweep.rows.algo.unique()},
        "protocols": {sweep.protocol for sweep in sweeps},
        "metrics": {name for sweep in sweeps for name in sweep.metrics},
    }
