"""Replace files whole or not at all, so that no reader ever sees half of one."""

import errno
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

_SCRATCHES: set[Path] = set()
_OUT_OF_SPACE = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block succeeds."""
    if path.exists() and not path.is_file():
        yield path  # A device or a pipe must be written to, not replaced.
        return
    check_writable(path)
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = _scratch_beside(target)
    _SCRATCHES.add(scratch)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        is_full = error.errno in _OUT_OF_SPACE and error.filename is None  # A write names no file.
        if is_full or (error.errno and str(error.filename) == str(scratch)):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise
    finally:
        _SCRATCHES.discard(scratch)
        if scratch.exists():
            scratch.unlink()


def replace_all(changes: Mapping[Path, bytes | None]) -> None:
    """Write some files and remove those that have None. After any error, all are as they were."""
    displaced = []
    with ExitStack() as undo:
        new = {
            path: _staged(path, contents, undo)
            for path, contents in changes.items()
            if contents is not None
        }
        for path in changes:
            target = path.resolve() if path in new else path
            if target.is_file():
                displaced.append(target.replace(_scratch_beside(target)))
                undo.callback(displaced[-1].replace, target)
            if path in new:
                new[path].replace(target)
                undo.callback(target.unlink)
        undo.pop_all()
    for old in displaced:
        old.unlink()


def _staged(path: Path, contents: bytes, undo: ExitStack) -> Path:
    """Write a file's new contents beside it, and return where."""
    check_writable(path)
    target = path.resolve()
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir()
            undo.callback(folder.rmdir)
    scratch = _scratch_beside(target)
    undo.callback(scratch.unlink, missing_ok=True)
    try:
        scratch.write_bytes(contents)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    if target.is_file():
        shutil.copymode(target, scratch)
    return scratch


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".part-{os.urandom(6).hex()}{target.suffix}")


def check_writable(path: Path) -> None:
    """Refuse a write-protected file. A rename would replace it without asking."""
    if path.is_file() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        raise PermissionError(errno.EACCES, "it is write-protected", str(path))


def remove_scratches() -> None:
    """Tidy up for a process that is about to end without unwinding."""
    for scratch in [*_SCRATCHES]:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Replace `path` with `text`, in UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
