"""Replace a file in one step, so that no reader ever sees half of it."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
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
    scratch = target.with_name(f".part-{os.urandom(6).hex()}{target.suffix}")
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
