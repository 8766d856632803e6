"""Refuse, before any work, a file that cannot be read or written."""

import errno
import os
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from evtkmeans._atomic import check_writable

SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "report": (".html", ".htm")}
NOT_WRITTEN = {".npy", ".npz", ".xls", ".ods", ".zip", ".json", ".zst"}


def check_paths(arguments: Namespace) -> None:
    given = {name: path for name, path in vars(arguments).items() if path}
    inputs = [given[name] for name in ("file", "model") if name in given]
    outputs = [given[name] for name in ("output", "save", *SUFFIXES) if name in given]
    for path in inputs:
        if path != "-":
            Path(path).stat()  # Raises if there is no such file.
    taken = {_identity(path): "an input" for path in inputs}
    for path in outputs:
        _check_output(path)
        identity = _identity(path)
        if identity in taken:
            raise ValueError(
                f"{path} is also {taken[identity]}; choose another name for the output"
            )
        taken[identity] = "another output"
    for option, suffixes in SUFFIXES.items():
        if option in given and given[option].suffix.lower() not in suffixes:
            raise ValueError(f"the name after --{option} must end in {', '.join(suffixes)}")
    suffix = given["output"].suffix.lower() if "output" in given else ""
    if suffix in NOT_WRITTEN:
        raise ValueError(f"{suffix} is not written; end the name in .csv, .tsv, .xlsx or .parquet")


def _check_output(path: Path) -> None:
    if path.is_dir():
        raise ValueError(f"{path} is a folder, not a file to write")
    if not path.parent.is_dir():
        raise ValueError(f"{path} cannot be written: there is no folder {path.parent}")
    check_writable(path)
    if (path.is_file() or not path.exists()) and not os.access(path.resolve().parent, os.W_OK):
        raise PermissionError(errno.EACCES, "its folder is read-only", str(path))


def _identity(path: str | Path) -> object:
    with suppress(OSError):
        facts = os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).stat()
        return facts.st_dev, facts.st_ino
    return Path(path).resolve()
