"""Find the results in a folder, and the files that are not as they were written."""

from pathlib import Path

from experiments import output
from experiments.analysis.upgrade import in_the_first_layout
from experiments.errors import UsageError

TRIALS = "trials.csv"


def results_in(folder: Path) -> list[Path]:
    """Return the rows of one command or, in a folder of published results, of each experiment."""
    if not folder.is_dir():
        raise UsageError(f"there is no folder {folder}.")
    found = _rows_in(folder)
    if not found:
        found = [path for child in _children(folder) for path in _rows_in(child)]
        found += in_the_first_layout(folder).values()
    if not found:
        raise UsageError(f"{folder} holds no runs that evtkmeans wrote, so it cannot be checked.")
    return found


def edited_files(folder: Path) -> list[str]:
    """Return a line for each file that was changed or removed since a command wrote it."""
    files = _listed_files(folder)
    for child in _children(folder):
        files |= _listed_files(child)
    return [
        f"{path} was {'edited' if path.exists() else 'removed'}."
        for path, is_intact in files.items()
        if not is_intact
    ]


def is_listed(path: Path) -> bool:
    """Tell whether an edit to this file would be noticed."""
    return path in _listed_files(path.parent)


def _listed_files(folder: Path) -> dict[Path, bool]:
    """Return the files that a command wrote in a folder, and whether each is intact."""
    _, own = output.recorded(folder)
    # The list of a multirun's files lies above the folders of its jobs.
    whole = folder.resolve()
    _, above = output.recorded(whole.parent)
    prefix = f"{whole.name}/"
    own |= {name.removeprefix(prefix): ok for name, ok in above.items() if name.startswith(prefix)}
    return {folder / name: is_intact for name, is_intact in own.items()}


def _rows_in(folder: Path) -> list[Path]:
    if (folder / "runs.csv").exists() or (folder / "runs.json").exists():
        return [folder / "runs.csv"]
    return [folder / TRIALS] if (folder / TRIALS).exists() else []


def _children(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if path.is_dir()]
