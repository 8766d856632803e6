"""Find the results in a folder, and the files that are not as they were written."""

from itertools import chain
from pathlib import Path

from experiments import output
from experiments.analysis.upgrade import in_the_first_layout
from experiments.errors import UsageError
from experiments.multirun import is_of_a_job

TRIALS = "trials.csv"


def results_in(folder: Path) -> list[Path]:
    """Return the rows of each command whose results lie in a folder, or anywhere below it."""
    if not folder.is_dir():
        raise UsageError(f"there is no folder {folder}.")
    found = [path for own in _folders(folder) for path in _rows_in(own)]
    found += in_the_first_layout(folder).values()
    if not found:
        raise UsageError(f"{folder} holds no runs that evtkmeans wrote, so it cannot be checked.")
    return found


def edited_files(folder: Path) -> list[str]:
    """Return a line for each file that was changed or removed since a command wrote it."""
    lines = []
    for own in _folders(folder):
        if (own / output.MANIFEST).exists() and not output.manifest(own)[1]:
            lines.append(f"{own / output.MANIFEST} is damaged.")
        for path, is_intact in _listed_files(own).items():
            if not path.parent.exists():
                lines.append(f"{path.parent} was removed.")
            elif not is_intact:
                lines.append(f"{path} was {'edited' if path.exists() else 'removed'}.")
    return list(dict.fromkeys(lines))


def without_rows(folder: Path) -> list[Path]:
    """Return the folders that a command wrote, but in which nothing can be measured again."""
    written = [own for own in _folders(folder)[1:] if (own / output.MANIFEST).exists()]
    return [own for own in written if not any(map(_rows_in, _folders(own)))]


def is_listed(path: Path) -> bool:
    """Tell whether an edit to this file would be noticed."""
    return path in _listed_files(path.parent)


def is_published(path: Path) -> bool:
    is_of_the_first_release = path in in_the_first_layout(path.parent.parent).values()
    return is_of_the_first_release or output.is_published(path.parent)


def jobs_of(folder: Path) -> set[int]:
    """Return the numbers of the jobs of a multirun that have left results here."""
    numbered = [child for child in folder.iterdir() if is_of_a_job(child.name)]
    return {int(child.name) for child in numbered if _rows_in(child)}


def _listed_files(folder: Path) -> dict[Path, bool]:
    """Return the files that a command wrote in a folder, and whether each is intact."""
    _, own = output.recorded(folder)
    # The list of a multirun's files lies above its jobs, as that of published folders does.
    whole = folder.resolve()
    _, above = output.recorded(whole.parent)
    prefix = f"{whole.name}/"
    own |= {name.removeprefix(prefix): ok for name, ok in above.items() if name.startswith(prefix)}
    return {folder / name: is_intact for name, is_intact in own.items()}


def _rows_in(folder: Path) -> list[Path]:
    if (folder / "runs.csv").exists() or (folder / "runs.json").exists():
        return [folder / "runs.csv"]
    return [folder / TRIALS] if (folder / TRIALS).exists() else []


def _folders(top: Path) -> list[Path]:
    """Return a folder and all below it that are not hidden."""
    children = [path for path in sorted(top.glob("[!.]*")) if path.is_dir()]
    below = [[child] if child.is_symlink() else _folders(child) for child in children]
    return [top, *chain.from_iterable(below)]
