"""Write an experiment's files to its folder, and to the committed results."""

import hashlib
import json
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evtkmeans._internal_api import replacing, write_text
from experiments.session import Files

# Says which files of a folder are ours, and from which command.
MANIFEST = ".written.json"
HEADLINE_TABLES = ("table1", "table2")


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
    except (OSError, ValueError, KeyError):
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
    """Put the headline files at the top, and the rest in the experiment's own folder."""
    headlines = _headlines(files)
    own = {}
    for name, place in places(results, experiment, files).items():
        if name in headlines:
            write_text(place, files[name].decode())
        else:
            own[name] = files[name]
    if own:
        write(results / experiment, own)


def places(results: Path, experiment: str, names: Collection[str]) -> dict[str, Path]:
    """Return where files are published.

    A sweep's own page is not, since one report covers them all. Nor are that report's copies of
    the pictures, which are in `results` already.
    """
    headlines = _headlines(names)
    if experiment == "report":
        published = [name for name in names if name == "report.html"]
    else:
        published = [name for name in names if name != "report.html"]
    return {
        name: results / name if name in headlines else results / experiment / name
        for name in published
    }


def _headlines(names: Iterable[str]) -> set[str]:
    """Return the files that go at the top: the report, and the paper's tables by any protocol."""
    tables = list(HEADLINE_TABLES)
    for name in names:
        second_protocol, _, file = name.rpartition("/")
        if second_protocol and file == "runs.csv":
            tables += [f"{table}_{second_protocol}" for table in HEADLINE_TABLES]
    headlines = {f"{table}.{end}" for table in tables for end in ("md", "csv", "tex")}
    return {"report.html", *headlines, *(f"{table}_beside.md" for table in tables)}


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""
