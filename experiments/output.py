"""Write an experiment's files to its folder, and to the committed results."""

import hashlib
import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from evtkmeans._internal_api import replacing, write_text
from experiments.session import Files

# Says which files of a folder are ours, and from which command.
MANIFEST = ".written.json"
_TABLES = "table1", "table1_reconstructed", "table2"
HEADLINES = {"report.html", *(f"{x}.{form}" for x in _TABLES for form in ("md", "csv", "tex"))}


def rendered(files: Files) -> dict[str, bytes]:
    return {name: x.encode() if isinstance(x, str) else x() for name, x in files.items()}


def recorded(folder: Path) -> tuple[str, dict[str, bool]]:
    """Return the command that last wrote here, and for each of its files whether it is intact."""
    try:
        record = json.loads((folder / MANIFEST).read_bytes())
        return record["command"], {n: _digest(folder / n) == d for n, d in record["files"].items()}
    except (OSError, ValueError, KeyError):
        return "", {}


def write(folder: Path, files: dict[str, bytes], command: str = "", keep: bool = False) -> None:
    """Write files, and remove those that an earlier command left, but lose none of the user's."""
    writer, earlier = recorded(folder)
    ours = {name for name, intact in earlier.items() if intact and ".." not in Path(name).parts}
    for name, contents in files.items():
        if name not in ours and (path := folder / name).is_file() and path.read_bytes() != contents:
            kept = path.replace(path.with_name(f"{path.name}.{_digest(path)[:6]}.kept"))
            print(f"{path} was not as we left it, and is now {kept.name}.", file=sys.stderr)
        with replacing(folder / name) as scratch:
            scratch.write_bytes(contents)
    if not keep and not (command and command == writer):
        for path in (folder / name for name in ours - files.keys() if not Path(name).anchor):
            path.unlink()
            with suppress(OSError):
                path.parent.rmdir()  # A multirun's job, if that is now empty.
        ours = set()
    digests = {name: _digest(folder / name) for name in sorted({*ours, *files})}
    record = {"version": 1, "command": command, "files": digests}
    write_text(folder / MANIFEST, json.dumps(record, indent=1) + "\n")


def publish(results: Path, experiment: str, files: dict[str, bytes]) -> None:
    """Put the headline files at the top, and the rest in the experiment's own folder."""
    published = places(results, experiment, files)
    for name, place in published.items():
        if name in HEADLINES:
            write_text(place, files[name].decode())
    own = {name: files[name] for name in published.keys() - HEADLINES}
    if own:
        write(results / experiment, own)


def places(results: Path, experiment: str, names: Iterable[str]) -> dict[str, Path]:
    """Return where files are published.

    A sweep's own page is not, since one report covers them all. Nor are that report's copies of
    the pictures, which are in `results` already.
    """
    names = [name for name in names if (name == "report.html") == (experiment == "report")]
    return {x: results / x if x in HEADLINES else results / experiment / x for x in names}


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""
