"""Write an experiment's files to its folder, and to the committed results: all or none."""

import hashlib
import json
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path

from filelock import FileLock

from evtkmeans._internal_api import replace_all
from experiments.planning import catalogue

# Says which files of a folder are ours, and from which command.
MANIFEST = ".written.json"
KEPT = ".kept"  # The ending of a file of the user's, whose name we needed.
TRACEBACKS = "tracebacks.txt"
ROWS = ["runs.*", "*/runs.*", "tuning.*", "trials.csv"]  # From these, all else can be laid out.

# What an experiment returns: names, and their text or a function that renders them.
Files = Mapping[str, str | Callable[[], bytes]]
Changes = dict[Path, bytes | None]  # New contents, or None for a file that is to go.


class Folder:
    """The output folder of a command. In a multirun, each job writes to its own `part` of it."""

    def __init__(self, path: Path, part: str, command: str) -> None:
        self.path = path
        self.part = part
        self.command = command  # Tells the jobs of one multirun from those of an earlier one.
        self.lock = FileLock(path / ".lock")
        self.has_files = False

    @property
    def holds_earlier_results(self) -> bool:
        writer, files = manifest(self.path)
        results = [name for name in files if Path(name).name != TRACEBACKS]
        return bool(results) and writer != self.command

    def write(self, files: dict[str, bytes], keep: bool = False) -> list[str]:
        """Write the files, and return their names within the whole folder."""
        self.path.mkdir(parents=True, exist_ok=True)
        files = {Path(self.part, name).as_posix(): contents for name, contents in files.items()}
        with self.lock:
            write(self.path, files, self.command, keep)
        self.has_files = True
        return list(files)

    def add_tracebacks(self, text: str) -> Path:
        """Write them even beside an earlier command's results, which stay that command's."""
        writer = manifest(self.path)[0] if self.holds_earlier_results else self.command
        contents = text.encode(errors="backslashreplace")
        (name,) = Folder(self.path, self.part, writer).write({TRACEBACKS: contents}, keep=True)
        return self.path / name


def rendered(files: Files) -> dict[str, bytes]:
    return {
        name: contents.encode() if isinstance(contents, str) else contents()
        for name, contents in files.items()
    }


def recorded(folder: Path) -> tuple[str, dict[str, bool]]:
    """Return the command that last wrote here, and for each of its files whether it is intact."""
    command, digests = manifest(folder)
    return command, {name: _digest_of(folder / name) == digests[name] for name in digests}


def is_published(folder: Path) -> bool:
    """Tell published results from the output of a command, whose manifest names that command."""
    writer, files = manifest(folder)
    return bool(files) and not writer


def manifest(folder: Path) -> tuple[str, dict[str, str]]:
    """Return the command that last wrote here, and the digest of each of its files."""
    try:
        record = json.loads((folder / MANIFEST).read_bytes())
        return record["command"], dict(record["files"].items())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return "", {}


@contextmanager
def _holding_back_ctrl_c() -> Iterator[None]:
    """Let a block finish before Ctrl-C takes effect. Only the main thread is ever interrupted."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = []
    handler = signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed:
        signal.raise_signal(signal.SIGINT)


def write(folder: Path, files: dict[str, bytes], command: str = "", keep: bool = False) -> None:
    """Write files, and remove those that an earlier command left, but lose none of the user's."""
    _carry_out(_changes(folder, files, command, keep))


def publish(results: Path, experiment: str, files: dict[str, bytes]) -> None:
    """Put the files in the experiment's own folder, but for those that its config has elsewhere."""
    folder = folder_of(results, experiment)
    own, others = {}, {}
    for name, place in places(results, experiment, files).items():
        if place == folder / name:
            own[name] = files[name]
        else:
            others[place] = files[name]
    changes = _changes(folder, own) if own else {}
    # The manifest at the top lists the folder's own, so that a check notices if that is gone.
    if own_manifest := changes.get(folder / MANIFEST):
        others[folder / MANIFEST] = own_manifest
    from_the_top = {place.relative_to(results).as_posix(): others[place] for place in others}
    _carry_out(changes | _changes(results, from_the_top, keep=True))


def _changes(
    folder: Path, files: dict[str, bytes], command: str = "", keep: bool = False
) -> Changes:
    writer, earlier = recorded(folder)
    ours = {name for name, intact in earlier.items() if intact and _lies_within(name)}
    changes: Changes = {}
    for name, contents in files.items():
        path = folder / name
        if name not in ours and path.name != MANIFEST and path.is_file():
            the_users = path.read_bytes()
            if the_users != contents:
                changes[path.with_name(f"{path.name}.{_digest(the_users)[:6]}{KEPT}")] = the_users
        changes[path] = contents
    digests = {name: _digest(contents) for name, contents in files.items()}
    is_same_command = bool(command) and command == writer
    if keep or is_same_command:
        digests = manifest(folder)[1] | digests
    else:
        changes |= {folder / name: None for name in ours - files.keys()}
    record = {"version": 1, "command": command, "files": dict(sorted(digests.items()))}
    return changes | {folder / MANIFEST: (json.dumps(record, indent=1) + "\n").encode()}


def _lies_within(name: str) -> bool:
    return not Path(name).anchor and ".." not in Path(name).parts


@_holding_back_ctrl_c()
def _carry_out(changes: Changes) -> None:
    replace_all(changes)
    for path, contents in changes.items():
        if contents is None:
            with suppress(OSError):
                path.parent.rmdir()  # A multirun's job, if that is now empty.
        elif path.suffix == KEPT:
            print(f"A file was not as we left it, and is now {path}.", file=sys.stderr)


def folder_of(results: Path, experiment: str) -> Path:
    """Return where an experiment's rows are published. A second table's lie beside the first's."""
    if first := catalogue.about(experiment).second_table_of:
        return results / first / experiment.removeprefix(f"{first}_")
    return results / experiment


def places(results: Path, experiment: str, names: Collection[str]) -> dict[str, Path]:
    """Return where an experiment's config has its files published."""
    about = catalogue.about(experiment)
    own_folder = folder_of(results, experiment)
    found = {}
    for name in names:
        if _matches(name, about.unpublished):
            continue
        if _matches(name, about.at_the_top):
            found[name] = results / name
        elif _matches(name, ROWS):
            found[name] = own_folder / name
        elif _matches(name, about.published):
            found[name] = results / (about.second_table_of or experiment) / name
    return found


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _digest_of(path: Path) -> str:
    return _digest(path.read_bytes()) if path.is_file() else ""


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]
