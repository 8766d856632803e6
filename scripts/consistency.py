"""Check that `results/` is what the code makes of the per-seed rows, and the docs what it says."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from experiments import output
from scripts import quotes
from scripts.layout import derived

# Figures that are drawn from a fit are fitted again, and another processor rounds differently.
FIT_TOLERANCE = 2e-3
MOVED_LABELS = 0.01


def in_settings(root: Path) -> list[str]:
    winners = root / "results" / "block_search" / "block_sizes.yaml"
    if (root / "conf" / winners.name).read_bytes() != winners.read_bytes():
        return [f"conf/{winners.name} is not the outcome of the search"]
    return []


def in_results(root: Path, name: str) -> list[str]:
    """Check one folder: that nothing in it was edited, and that the code still makes it."""
    results = root / "results"
    problems = _edited_files(results, name)
    files = {} if name == "bench" else derived(root, name)
    for file, place in output.places(results, name, files).items():
        text = files[file]
        if isinstance(text, str) and not _agrees(place, text, is_refitted="figure" in name):
            problems.append(f"{place.relative_to(root)} does not follow from the runs")
    return problems


def _edited_files(results: Path, name: str) -> list[str]:
    """Return a line for each file that was changed, added or removed since it was published."""
    folder = results / name
    _, intact = output.recorded(folder)
    paths = [path for path in folder.rglob("[!.]*") if path.is_file()]
    present = {path.relative_to(folder).as_posix() for path in paths}
    return [
        f"results/{name}/{file} is not as it was published"
        for file in sorted(intact.keys() | present)
        if not intact.get(file)
    ]


def _agrees(path: Path, text: str, is_refitted: bool) -> bool:
    if not path.exists():
        return False
    if path.read_bytes().decode() == text:
        return True
    if not is_refitted or path.suffix != ".csv":
        return False
    old = pd.read_csv(path)
    new = pd.read_csv(io.StringIO(text))
    if old.shape != new.shape:
        return False
    return all(column in old and _close(old[column], new[column]) for column in new)


def _close(old: pd.Series, new: pd.Series) -> bool:
    if new.dtype.kind == old.dtype.kind == "f":
        return np.allclose(old, new, rtol=0.0, atol=FIT_TOLERANCE, equal_nan=True)
    return np.mean(old != new) <= MOVED_LABELS


def in_docs(root: Path) -> list[str]:
    return [line for page in quotes.pages(root) for line in _in_page(root, page)]


def _in_page(root: Path, page: Path) -> Iterator[str]:
    text = page.read_bytes().decode()
    name = page.relative_to(root)
    try:
        fresh = quotes.refreshed(text, root / "results")
    except (LookupError, OSError) as error:
        yield f"{name} names a source that is not there: {error}"
        return
    lines = zip(text.splitlines(), fresh.splitlines(), strict=False)
    changed = [new for old, new in lines if old != new]
    if changed:
        yield f"{name} misquotes the results; `make docs` would write: {changed[0]}"
    yield from (f"{name} quotes {score} without a source" for score in quotes.unsourced(text))
