"""Lay out the runs of a sweep, each with its key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from datasets.dataset import DataUnavailableError
from experiments.planning import contracts, data
from experiments.planning.fingerprint import code_digest, digest
from experiments.planning.specs import Spec, Specs
from experiments.planning.targets import Settings, supplied


@dataclass(frozen=True)
class Run:
    """All that a worker needs, in terms that JSON can hold."""

    key: str
    dataset: Settings
    data_digest: str
    algo: Settings
    seed: int


@dataclass
class Plan:
    """The runs, each under the names of its data set and its algorithm, and what those are."""

    runs: list[tuple[str, str, Run]] = field(default_factory=list)
    datasets: dict[str, Spec] = field(default_factory=dict)
    algos: dict[str, Spec] = field(default_factory=dict)
    pairs: dict[str, str] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    data_notes: dict[str, dict[str, float]] = field(default_factory=dict)


def plan_sweep(
    specs: Specs,
    datasets: Sequence[str],
    algos: Sequence[str],
    seeds: Sequence[int],
    redraw: bool = False,
    wanted: Callable[[Spec, Spec], bool] = lambda dataset, algo: True,
) -> Plan:
    """Plan each `wanted` algorithm on each set. With `redraw`, each seed draws its own data."""
    plan, cells = Plan(), {}
    for entry in datasets:  # No data are loaded, let alone learned, until all names are good.
        dataset = specs.dataset(entry)
        contracts.callable_for(f"the data set {dataset.name}", dataset.settings)
        plan.datasets[dataset.name] = dataset
        cells[dataset.name] = {(spec := specs.algo(x, entry)).name: spec for x in algos}
        plan.algos |= cells[dataset.name]
    for algo in plan.algos.values():
        contracts.check_algo(algo)
        if (partner := algo.about.get("paired_with")) is not None:
            with contracts.blaming(f"the paired_with of {algo.name}"):
                plan.pairs[algo.name] = specs.algo(partner).name
    for name, dataset in plan.datasets.items():
        draws = [({"seed": seed}, [seed]) for seed in seeds] if redraw else [({}, seeds)]
        try:
            for change, some in draws:
                loaded = data.load(settings := dataset.settings | change)
                for algo in (one for one in cells[name].values() if wanted(dataset, one)):
                    runs = _runs(settings, loaded.digest, algo.settings, some)
                    plan.runs += [(name, algo.name, run) for run in runs]
            if loaded.raw.notes:
                plan.data_notes[name] = loaded.raw.notes
        except DataUnavailableError as error:
            plan.missing[name] = str(error)
    return plan


def _runs(dataset: Settings, data_digest: str, algo: Settings, seeds: Sequence[int]) -> list[Run]:
    seeded, code = supplied(algo, 2, 0) != supplied(algo, 2, 1), code_digest(algo)
    return [
        Run(
            digest(data_digest, algo, seed if seeded else None, code),
            dataset,
            data_digest,
            algo,
            seed,
        )
        for seed in (seeds if seeded else seeds[:1])
    ]
