"""Name many runs in few words."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import groupby

from experiments.checking.cells import Slot

MOST_NAMED = 12  # Past this, it may be shorter to name those that are not meant.

Runs = dict[tuple[str, str], list[Slot]]  # By data set and algorithm.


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
    parts = [_numbered("seed", seeds), _numbered("network", networks)]
    return " and ".join(filter(None, parts)) + " of "


def _numbered(noun: str, numbers: Iterable[int]) -> str:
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
