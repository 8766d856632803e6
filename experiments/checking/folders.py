"""Find the results in a folder, and the files that are not as they were written."""

from pathlib import Path

from experiments import output
from experiments.errors import UsageError

TRIALS = "trials.csv"


def results_in(folder: Path) -> list[Path]:
    """Return the rows of one command or, in a folder of published results, of each experiment."""
    if not folder.is_dir():
        raise UsageError(f"there is no folder {folder}.")
    found = _rows_in(folder)
    if not found:
        found = [path for child in _children(folder) for path in _rows_in(child)]
        # The first release published all its rows in one folder.
        found += [path.with_suffix(".csv") for path in sorted(folder.glob("runs/*.json"))]
    if not found:
        raise UsageError(f"{folder} holds no runs that evtkmeans wrote, so it cannot be checked.")
    return found


def edited_files(folder: Path) -> list[str]:
    """Return a line for each file that was changed or removed since a command wrote it."""
    lines = []
    # The list of a multirun's files lies above the folders of its jobs.
    for place in [folder.resolve().parent, folder, *_children(folder)]:
        _, files = output.recorded(place)
        for path in (place / name for name, is_intact in files.items() if not is_intact):
            if path.resolve().is_relative_to(folder.resolve()):
                lines.append(f"{path} was {'edited' if path.exists() else 'removed'}.")
    return lines


def lists_its_files(folder: Path) -> bool:
    """Tell whether an edit here can be noticed."""
    return any(output.recorded(place)[1] for place in (folder, folder.resolve().parent))


def _rows_in(folder: Path) -> list[Path]:
    if (folder / "runs.csv").exists() or (folder / "runs.json").exists():
        return [folder / "runs.csv"]
    return [folder / TRIALS] if (folder / TRIALS).exists() else []


def _children(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.iterdir()) if path.is_dir()]
