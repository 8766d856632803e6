"""Lay out the runs of a sweep, each with its key."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from datasets.dataset import DataUnavailableError
from experiments.errors import UsageError, blaming
from experiments.planning import contracts, data
from experiments.planning.configs import listed
from experiments.planning.fingerprint import code_digest, digest
from experiments.planning.specs import Spec, Specs
from experiments.planning.targets import Settings, parameters, supplied


@dataclass(frozen=True)
class Run:
    """All that a worker needs, in terms that JSON can hold."""

    key: str
    dataset: Settings
    data_digest: str
    algo: Settings
    seed: int


class Planned(NamedTuple):
    """A row of `runs.csv` to be: its names, its run, and what else it shows."""

    dataset: str
    algo: str
    run: Run
    marks: dict[str, int]
    untuned: Run | None


@dataclass
class Plan:
    """The rows of a sweep, and what their names stand for."""

    rows: list[Planned] = field(default_factory=list)
    datasets: dict[str, Spec] = field(default_factory=dict)
    algos: dict[str, Spec] = field(default_factory=dict)
    pairs: dict[str, list[str]] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    data_notes: dict[str, dict[str, float]] = field(default_factory=dict)
    class_sizes: dict[str, list[int]] = field(default_factory=dict)


def plan_sweep(
    specs: Specs,
    datasets: Sequence[str],
    algos: Sequence[str],
    seeds: Sequence[int],
    networks: int | None = None,
    redraw: bool = False,
    untuned: bool = False,
    wanted: Callable[[Spec, Spec], bool] = lambda dataset, algo: True,
) -> Plan:
    """Plan each `wanted` algorithm on each set.

    With `redraw`, each seed draws its own data, if the set takes a `seed`. With `untuned`, an
    algorithm whose block size saw the labels also runs with its default.
    """
    plan = Plan()
    cells: dict[str, dict[str, Spec]] = {}
    for entry in datasets:  # No data are loaded, let alone learned, until all names are good.
        dataset = specs.dataset(entry)
        contracts.callable_for(f"the data set {dataset.name}", dataset.settings)
        plan.datasets[dataset.name] = dataset
        cells[dataset.name] = {}
        for algo in (specs.algo(one, entry) for one in algos):
            cells[dataset.name][algo.name] = algo
            _note_partners(plan, specs, algo)
        plan.algos |= cells[dataset.name]
    for algo in plan.algos.values():
        contracts.check_algo(algo)
    for name, dataset in plan.datasets.items():
        try:
            for settings, some, marks in _draws(dataset, seeds, networks, redraw):
                loaded = data.load(settings)
                for algo in (one for one in cells[name].values() if wanted(dataset, one)):
                    runs = functools.partial(_runs, settings, loaded.digest, seeds=some)
                    beside = runs(algo.untuned) if untuned and algo.untuned else []
                    own = marks | ({"tuned": 1} if algo.untuned else {})
                    for run, default in zip_longest(runs(algo.settings), beside):
                        plan.rows.append(Planned(name, algo.name, run, own, default))
                which = f" of network {marks['network']}" if marks else ""
                for fact, value in loaded.raw.notes.items():
                    plan.data_notes.setdefault(name, {})[fact + which] = value
            if loaded.raw.y is not None:
                plan.class_sizes[name] = np.bincount(loaded.raw.y).tolist()
        except DataUnavailableError as error:
            plan.missing[name] = str(error)
    return plan


def _note_partners(plan: Plan, specs: Specs, algo: Spec) -> None:
    """Add whom an entry is tested against. Two entries of one algorithm may name different ones."""
    for entry in listed(algo.about.get("paired_with")):
        with blaming(f"the paired_with of {algo.name}"):
            partner = specs.algo(entry).name
        if partner not in plan.pairs.setdefault(algo.name, []):
            plan.pairs[algo.name].append(partner)


def _draws(
    dataset: Spec, seeds: Sequence[int], networks: int | None, redraw: bool
) -> list[tuple[Settings, Sequence[int], dict[str, int]]]:
    """Return the settings of each version of a data set, with its seeds and its rows' marks."""
    own, settings = dataset.about.get("networks"), dataset.settings
    if redraw and "seed" in parameters(settings):
        return [(settings | {"seed": seed}, [seed], {}) for seed in seeds]
    count = 1 if own is None else own if networks is None else networks
    if type(count) is not int or count < 1:
        raise UsageError(f"networks must be a count of at least 1, got {count!r}.")
    if count == 1:
        return [(settings, seeds, {})]
    first = settings["recipe"].get("seed", 0)
    return [
        (settings | {"recipe": settings["recipe"] | {"seed": seed}}, seeds, {"network": seed})
        for seed in range(first, first + count)
    ]


def _runs(dataset: Settings, data_digest: str, algo: Settings, seeds: Sequence[int]) -> list[Run]:
    seeded, code = supplied(algo, 2, 0) != supplied(algo, 2, 1), code_digest(algo)
    keyed = {seed: seed for seed in seeds} if seeded else {seeds[0]: None}
    keys = {seed: digest(data_digest, algo, part, code) for seed, part in keyed.items()}
    return [Run(key, dataset, data_digest, algo, seed) for seed, key in keys.items()]
