"""Lay out the runs of a sweep, each with its key."""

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

    def runs(self) -> list[Run]:
        """Return each row's run and, after it, that with the default block size, if any."""
        runs = []
        for row in self.rows:
            runs.append(row.run)
            if row.untuned:
                runs.append(row.untuned)
        return runs


class Version(NamedTuple):
    """One draw of a data set, or its features by one network."""

    settings: Settings
    seeds: Sequence[int]
    marks: dict[str, int]  # What its rows show.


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
    algos_on: dict[str, dict[str, Spec]] = {}
    for entry in datasets:  # No data are loaded, let alone learned, until all names are good.
        dataset = specs.dataset(entry)
        contracts.callable_for(f"the data set {dataset.name}", dataset.settings)
        plan.datasets[dataset.name] = dataset
        algos_on[dataset.name] = {}
        for algo_entry in algos:
            algo = specs.algo(algo_entry, entry)
            algos_on[dataset.name][algo.name] = algo
            _note_partners(plan, specs, algo)
        plan.algos |= algos_on[dataset.name]
    for algo in plan.algos.values():
        contracts.check_algo(algo)
    for name, dataset in plan.datasets.items():
        try:
            for version in _versions(dataset, seeds, networks, redraw):
                loaded = data.load(version.settings)
                for algo in algos_on[name].values():
                    if wanted(dataset, algo):
                        plan.rows += _rows(name, version, loaded.digest, algo, untuned)
                _note_facts(plan, name, version, loaded)
            if loaded.raw.y is not None:
                plan.class_sizes[name] = np.bincount(loaded.raw.y).tolist()
        except DataUnavailableError as error:
            plan.missing[name] = str(error)
    return plan


def _rows(
    dataset: str, version: Version, data_digest: str, algo: Spec, untuned: bool
) -> list[Planned]:
    """Plan one algorithm on one version of a data set."""
    runs = _runs(version, data_digest, algo.settings)
    marks = dict(version.marks)
    defaults = []
    if algo.untuned:
        marks["tuned"] = 1
        if untuned:
            defaults = _runs(version, data_digest, algo.untuned)
    return [
        Planned(dataset, algo.name, run, marks, default)
        for run, default in zip_longest(runs, defaults)
    ]


def _note_facts(plan: Plan, dataset: str, version: Version, loaded: data.Loaded) -> None:
    """Add what the loader noted, such as the accuracy of a network."""
    for fact, value in loaded.raw.notes.items():
        if "network" in version.marks:
            fact += f" of network {version.marks['network']}"
        plan.data_notes.setdefault(dataset, {})[fact] = value


def _note_partners(plan: Plan, specs: Specs, algo: Spec) -> None:
    """Add whom an entry is tested against. Two entries of one algorithm may name different ones."""
    for entry in listed(algo.about.get("paired_with")):
        with blaming(f"the paired_with of {algo.name}"):
            partner = specs.algo(entry).name
        if partner not in plan.pairs.setdefault(algo.name, []):
            plan.pairs[algo.name].append(partner)


def _versions(
    dataset: Spec, seeds: Sequence[int], networks: int | None, redraw: bool
) -> list[Version]:
    settings = dataset.settings
    if redraw and "seed" in parameters(settings):
        return [Version(settings | {"seed": seed}, [seed], {}) for seed in seeds]
    count = _count_networks(dataset, networks)
    if count == 1:
        return [Version(settings, seeds, {})]
    first = settings["recipe"].get("seed", 0)
    versions = []
    for network in range(first, first + count):
        recipe = settings["recipe"] | {"seed": network}
        versions.append(Version(settings | {"recipe": recipe}, seeds, {"network": network}))
    return versions


def _count_networks(dataset: Spec, asked: int | None) -> int:
    own = dataset.about.get("networks")
    if own is None:  # Its features are not learned.
        return 1
    count = own if asked is None else asked
    if type(count) is not int or count < 1:
        raise UsageError(f"networks must be a count of at least 1, got {count!r}.")
    return count


def _runs(version: Version, data_digest: str, algo: Settings) -> list[Run]:
    """Return a run for each seed. An algorithm that takes none runs once, under one key."""
    code = code_digest(algo)
    takes_a_seed = supplied(algo, n_clusters=2, seed=0) != supplied(algo, n_clusters=2, seed=1)
    if takes_a_seed:
        keys = {seed: digest(data_digest, algo, seed, code) for seed in version.seeds}
    else:
        keys = {version.seeds[0]: digest(data_digest, algo, None, code)}
    return [Run(key, version.settings, data_digest, algo, seed) for seed, key in keys.items()]
