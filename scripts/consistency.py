"""Check that `results/` is what the code makes of the per-seed rows, and the docs what it says."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from experiments import output
from experiments.planning import catalogue
from scripts import quotes
from scripts.layout import derived, experiments_in

# Figures that are drawn from a fit are fitted again, and another processor rounds differently.
FIT_TOLERANCE = 2e-3
MOVED_LABELS = 0.01


def in_everything(root: Path) -> list[str]:
    tables = [line for name in experiments_in(root) for line in in_results(root, name)]
    return [*added_files(root), *tables, *in_settings(root), *in_docs(root)]


def in_settings(root: Path) -> list[str]:
    winners = root / "results" / "block_search" / "block_sizes.yaml"
    if (root / "conf" / winners.name).read_bytes() != winners.read_bytes():
        return [f"conf/{winners.name} is not the outcome of the search"]
    return []


def in_results(root: Path, name: str) -> list[str]:
    """Check that the code still makes an experiment's files from its rows."""
    files = derived(root, name)
    is_refitted = catalogue.about(name).refitted
    problems = []
    for file, place in output.places(root / "results", name, files).items():
        text = files[file]
        if isinstance(text, str) and not _agrees(place, text, is_refitted):
            problems.append(f"{place.relative_to(root)} does not follow from the runs")
    return problems


def added_files(root: Path) -> list[str]:
    """Return a line for each file in `results/` that no command published."""
    results = root / "results"
    known = {results / "README.md"}
    for manifest in results.rglob(output.MANIFEST):
        _, files = output.manifest(manifest.parent)
        known |= {manifest.parent / name for name in files}
    present = {path for path in results.rglob("[!.]*") if path.is_file()}
    return [f"{path.relative_to(root)} was not published" for path in sorted(present - known)]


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
