"""Name many runs, and their settings, in few words."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby

import pandas as pd

MOST_NAMED = 6  # Past this, it may be shorter to name those that are not meant.

Slot = tuple[int, int]  # Of a run in its cell: the place of its network, from 0, and its seed.
Runs = dict[tuple[str, str], list[Slot]]  # By data set and algorithm.


def listed(names: Iterable[str]) -> str:
    """Return such as "a, b and c", with each name once."""
    names = list(dict.fromkeys(names))
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def change_of_settings(was: object, now: object) -> tuple[str, str] | None:
    """Take two cells of the column `settings`, and return what each has that the other lacks."""
    before, after = _settings_in(was), _settings_in(now)
    if set(before) == set(after):
        return None
    return _only_in(before, after), _only_in(after, before)


def _settings_in(cell: object) -> list[str]:
    return re.split(r" (?=\w+=)", cell) if cell and isinstance(cell, str) else []


def _only_in(some: list[str], others: list[str]) -> str:
    return " ".join(setting for setting in some if setting not in others) or "no such setting"


def with_places(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the place of each row's network among those of its data set."""
    networks = rows.reindex(columns=["network"]).network
    first = networks.groupby(rows.dataset).transform("min")
    return rows.assign(place=(networks - first).fillna(0).astype(int))


def runs_in(rows: pd.DataFrame) -> Runs:
    runs = defaultdict(list)
    names = with_places(rows)[["dataset", "algo", "place", "seed"]].drop_duplicates()
    for dataset, algo, place, seed in names.itertuples(index=False):
        runs[dataset, algo].append((place, seed))
    return dict(runs)


def count(runs: Runs) -> int:
    return sum(map(len, runs.values()))


def without(runs: Runs, others: Runs) -> Runs:
    left = {cell: [x for x in runs[cell] if x not in others.get(cell, [])] for cell in runs}
    return {cell: slots for cell, slots in left.items() if slots}


def in_words(runs: Runs, among: Runs) -> str:
    """Return such as "gmm on iris, wine; the seeds 1 to 9 of every algorithm on heart"."""
    algos = defaultdict(list)
    for (dataset, algo), slots in runs.items():
        algos[_part(slots, among[dataset, algo]), dataset].append(algo)
    datasets = defaultdict(list)
    for (part, dataset), own in algos.items():
        all_algos = [algo for name, algo in among if name == dataset]
        datasets[part + _some(own, all_algos, "algorithm")].append(dataset)
    all_datasets = list(dict.fromkeys(dataset for dataset, _ in among))
    return "; ".join(
        f"{what} on {_some(own, all_datasets, 'data set')}" for what, own in datasets.items()
    )


def _part(slots: list[Slot], whole: list[Slot]) -> str:
    """Say which runs of a cell these are, unless they are all."""
    if len(slots) == len(whole):
        return ""
    others = [slot for slot in whole if slot not in slots]
    networks = {network for network, _ in slots} - {network for network, _ in others}
    seeds = {seed for network, seed in slots if network not in networks}
    parts = [numbered("seed", seeds), numbered("network", networks)]
    return " and ".join(filter(None, parts)) + " of "


def numbered(noun: str, numbers: Iterable[int]) -> str:
    numbers = sorted(numbers)
    if not numbers:
        return ""
    if len(numbers) == 1:
        return f"the {noun} {numbers[0]}"
    spans = []
    # Consecutive numbers all differ from their indices by the same amount.
    for _, places in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        span = [str(number) for _, number in places]
        spans += [f"{span[0]} to {span[-1]}"] if len(span) > 2 else span
    return f"the {noun}s {', '.join(spans)}"


def _some(names: Collection[str], whole: Collection[str], noun: str) -> str:
    others = [name for name in whole if name not in names]
    if not others and len(names) > 2:
        return f"every {noun}"
    if len(names) > max(MOST_NAMED, len(others)):
        return f"every {noun} but {', '.join(others)}"
    return ", ".join(names)
