"""The clustering benchmark suite of M. Gagolewski, by the suite's own protocol."""

import csv
from pathlib import Path

from datasets import formats
from datasets.dataset import Dataset, DataUnavailableError, Fault
from datasets.missing import all_of
from datasets.remote import RemoteFile

FOLDER = "clustering-data-v1"
UPSTREAM = (
    f"https://raw.githubusercontent.com/gagolews/{FOLDER}/27ac73a6fd331fb18181419838d2e753dd1b5f80"
)


def catalogue() -> dict[str, dict[str, str]]:
    """Return each set's shape, the digest of its rows, and those of its labellings."""
    lines = Path(__file__).with_suffix(".csv").read_bytes().decode().splitlines()
    return {entry["name"]: entry for entry in csv.DictReader(lines)}


def count_labellings() -> dict[str, int]:
    """Return how many reference labellings each set has."""
    return {name: len(entry["labellings"].split()) for name, entry in catalogue().items()}


def load_suite(name: str, labelling: int = 0) -> Dataset:
    """Load a set in its own units. Rows of the label 0 are noise."""
    entry = catalogue().get(name)
    if entry is None:
        raise DataUnavailableError(
            Fault(f"{name} is none of the suite's sets: {', '.join(catalogue())}")
        )
    digests = entry["labellings"].split()
    n_rows = int(entry["rows"])
    if labelling not in range(len(digests)):
        raise DataUnavailableError(
            Fault(f"the labellings of {name} go from 0 to {len(digests) - 1}")
        )

    def file(kind: str, n_columns: int, digest: str) -> RemoteFile:
        url = f"{UPSTREAM}/{name}.{kind}.gz"
        folder = f"{FOLDER}/{name.partition('/')[0]}"
        return RemoteFile(url, formats.spaces, (n_rows, n_columns), digest, folder=folder)

    rows = file("data", int(entry["columns"]), entry["digest"])
    classes = file(f"labels{labelling}", 1, digests[labelling])
    (X, _), (y, _) = all_of([rows.load, classes.load])
    y = y.ravel().astype(int)
    return Dataset(X, y, int(y.max()), standardise=False, scored=y > 0)
