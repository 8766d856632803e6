"""Gather why data sets cannot be had, and say it once, with one list of the files to supply."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from datasets.cache import downloads_folder
from datasets.dataset import DataUnavailableError, Fault


class MissingFile(NamedTuple):
    name: str  # Its path within the data folder.
    address: str
    reason: str  # Why it was not downloaded.


Cause = MissingFile | str
Causes = tuple[Cause, ...]  # The arguments of any `DataUnavailableError`.
FilesByReason = dict[str, list[MissingFile]]


class MissingError(DataUnavailableError):
    """Its arguments are all that stands in the way: missing files, and other causes as text."""

    def __str__(self) -> str:
        files = _files(self.args)
        return "\n".join([*_texts(self.args), *_list(files), *_where_to_put(files)])


def all_of(steps: Iterable[Callable[[], Any]]) -> list[Any]:
    """Return what each step gives. One that fails stops no other, so the error names all."""
    results: list[Any] = []
    causes: list[Cause] = []
    for step in steps:
        try:
            results.append(step())
        except DataUnavailableError as error:
            causes += error.args
    if causes:
        raise MissingError(*causes)
    return results


def explanation(missing: Mapping[str, Causes], with_addresses: bool = True) -> list[str]:
    """Return lines that name the missing data sets, their files, and any other causes."""
    causes = [cause for own in missing.values() for cause in own]
    lines = []
    if files := _files(causes):
        names = [name for name, own in missing.items() if _files(own)]
        lines.append(f"{_are_missing(names)}.")
        lines += _list(files) if with_addresses else _sentences(files)
        lines += _where_to_put(files)
    for text in _texts(causes):
        names = [name for name, own in missing.items() if text in _texts(own)]
        state = f"{', '.join(names)} cannot be loaded" if _is_a_fault(text) else _are_missing(names)
        lines.append(f"{state}: {text}")
    return lines


def are_absent(causes: Causes) -> bool:
    """Tell whether data are merely not here. Otherwise they are wrong, or their loader is."""
    return not any(map(_is_a_fault, causes))


def _is_a_fault(cause: Cause) -> bool:
    return isinstance(cause.reason if isinstance(cause, MissingFile) else cause, Fault)


def in_brief(causes: Causes) -> str:
    """Return why one data set is missing, for the note under a table."""
    return " ".join([*_sentences(_files(causes)), *_texts(causes)])


def _files(causes: Iterable[Cause]) -> FilesByReason:
    by_name = {cause.name: cause for cause in causes if isinstance(cause, MissingFile)}
    by_reason: FilesByReason = {}
    for file in by_name.values():
        by_reason.setdefault(file.reason, []).append(file)
    return by_reason


def _texts(causes: Iterable[Cause]) -> list[str]:
    return list(dict.fromkeys(one for one in causes if not isinstance(one, MissingFile)))


def _list(files: FilesByReason) -> list[str]:
    lines = []
    for reason, group in files.items():
        width = max(len(file.name) for file in group)
        lines.append(f"Not downloaded, because {reason}:")
        lines += [f"  {file.name:{width}}  {file.address}" for file in group]
    return lines


def _sentences(files: FilesByReason) -> list[str]:
    return [
        f"{', '.join(sorted(x.name for x in group))} could not be downloaded, because {reason}."
        for reason, group in files.items()
    ]


def _where_to_put(files: FilesByReason) -> list[str]:
    places = f"in {downloads_folder()}, or in a folder that EVTKMEANS_DATA names"
    return [f"Put each file, under that name, {places}."] if files else []


def _are_missing(names: list[str]) -> str:
    return f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} missing"
