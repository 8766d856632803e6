"""Write an experiment's files to its folder, and to the committed results."""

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

from evtkmeans._internal_api import replacing, write_text
from experiments.planning import catalogue

# Says which files of a folder are ours, and from which command.
MANIFEST = ".written.json"
ROWS = ["runs.*", "*/runs.*", "tuning.*", "trials.csv"]  # From these, all else can be laid out.
HYDRAS_FILE = "multirun.yaml"

# What an experiment returns: names, and their text or a function that renders them.
Files = Mapping[str, str | Callable[[], bytes]]


class Folder:
    """The output folder of a command. In a multirun, each job writes to its own `part` of it."""

    def __init__(self, path: Path, part: str, command: str) -> None:
        self.path = path
        self.part = part
        self.command = command  # Tells the jobs of one multirun from those of an earlier one.
        self.lock = FileLock(path / ".lock")
        self.has_files = False

    def write(self, files: dict[str, bytes], keep: bool = False) -> list[str]:
        """Write the files, and return their names within the whole folder."""
        self.path.mkdir(parents=True, exist_ok=True)
        files = {Path(self.part, name).as_posix(): contents for name, contents in files.items()}
        with self.lock:
            if self.part and (self.path / HYDRAS_FILE).exists():
                files[HYDRAS_FILE] = (self.path / HYDRAS_FILE).read_bytes()
            write(self.path, files, self.command, keep)
        self.has_files = True
        return list(files)


def rendered(files: Files) -> dict[str, bytes]:
    return {
        name: contents.encode() if isinstance(contents, str) else contents()
        for name, contents in files.items()
    }


def recorded(folder: Path) -> tuple[str, dict[str, bool]]:
    """Return the command that last wrote here, and for each of its files whether it is intact."""
    try:
        record = json.loads((folder / MANIFEST).read_bytes())
        digests = record["files"]
        intact = {name: _digest(folder / name) == digest for name, digest in digests.items()}
        return record["command"], intact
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


@_holding_back_ctrl_c()  # Or the files would not agree with one another, nor with their record.
def write(folder: Path, files: dict[str, bytes], command: str = "", keep: bool = False) -> None:
    """Write files, and remove those that an earlier command left, but lose none of the user's."""
    writer, earlier = recorded(folder)
    ours = {name for name, intact in earlier.items() if intact and ".." not in Path(name).parts}
    for name, contents in files.items():
        path = folder / name
        if name not in ours and path.is_file() and path.read_bytes() != contents:
            _set_aside(path)
        with replacing(path) as scratch:
            scratch.write_bytes(contents)
    is_same_command = bool(command) and command == writer
    if not keep and not is_same_command:
        _remove(folder, ours - files.keys())
        ours = set()
    digests = {name: _digest(folder / name) for name in sorted({*ours, *files})}
    record = {"version": 1, "command": command, "files": digests}
    write_text(folder / MANIFEST, json.dumps(record, indent=1) + "\n")


def _set_aside(path: Path) -> None:
    kept = path.replace(path.with_name(f"{path.name}.{_digest(path)[:6]}.kept"))
    print(f"{path} was not as we left it, and is now {kept.name}.", file=sys.stderr)


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if Path(name).anchor:  # An absolute path would lead out of the folder.
            continue
        path = folder / name
        path.unlink()
        with suppress(OSError):
            path.parent.rmdir()  # A multirun's job, if that is now empty.


@_holding_back_ctrl_c()
def publish(results: Path, experiment: str, files: dict[str, bytes]) -> None:
    """Put some files at the top of `results`, and the rest in the experiment's own folder."""
    at_the_top, own = {}, {}
    for name, place in places(results, experiment, files).items():
        if place == results / name:
            at_the_top[name] = files[name]
        else:
            own[name] = files[name]
    if at_the_top:
        write(results, at_the_top, keep=True)
    if own:
        write(results / experiment, own)


def places(results: Path, experiment: str, names: Collection[str]) -> dict[str, Path]:
    """Return where an experiment's config has its files published."""
    about = catalogue.about(experiment)
    published = [*ROWS, *about.published, *about.at_the_top]
    return {
        name: results / name if _matches(name, about.at_the_top) else results / experiment / name
        for name in names
        if _matches(name, published) and not _matches(name, about.unpublished)
    }


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""
