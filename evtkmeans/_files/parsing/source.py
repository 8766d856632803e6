"""Get a file's bytes, unpacked, and turn them into lines of text."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from evtkmeans._files.errors import MAX_LINE_CHARACTERS, InputError, check_unpacked, quoted

_PIECE = 8 << 20
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open} | {
    b"BZh%d1AY" % level: bz2.open for level in range(1, 10)
}
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or pipe it in",
    b"%PDF": "a PDF",
}
DAMAGED = (OSError, EOFError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)


def read_bytes(path: str) -> bytes:
    """Return the contents of a file, or of standard input for "-". Some archives stay packed."""
    if path == "-":
        raw = _drain(sys.stdin.buffer)
    else:
        size = Path(path).stat().st_size
        check_unpacked(size, size)
        with Path(path).open("rb") as file:
            raw = _drain(file)
    try:
        raw = _unpacked(raw)
    except DAMAGED as error:
        raise InputError(f"the archive is damaged ({error})") from error
    for magic, what in _UNREADABLE.items():
        if raw.startswith(magic):
            raise InputError(f"it is {what}")
    return raw


def is_zip(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def is_npz(raw: bytes) -> bool:
    """Tell whether this is an archive of NumPy's arrays."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            return all(name.endswith(".npy") for name in archive.namelist())
    except DAMAGED:
        return False


def _drain(stream: IO[bytes], packed: io.BytesIO | None = None) -> bytes:
    """Read to the end, judging the growth by how much of `packed` has been used so far."""
    whole = io.BytesIO()
    n_lines = 0
    while piece := stream.read(_PIECE):
        whole.write(piece)
        if packed:
            n_lines += max(piece.count(b"\n"), piece.count(b"\r"))
        check_unpacked((packed or whole).tell(), whole.tell(), n_lines)
    return whole.getvalue()


def _unpacked(raw: bytes) -> bytes:
    packed = io.BytesIO(raw)
    for magic, unpack in _UNPACKERS.items():
        if raw.startswith(magic):
            return _drain(unpack(packed), packed)
    if not is_zip(raw):
        return raw
    with zipfile.ZipFile(packed) as archive:
        check_unpacked(len(raw), sum(member.file_size for member in archive.infolist()))
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or (len(names) > 1 and is_npz(raw)):
            return raw
        if len(names) != 1:
            raise InputError(f"the archive holds {len(names)} files; unpack the one to be read")
        return _drain(archive.open(names[0]), packed)


def start_of(raw: bytes, encoding: str) -> str:
    """Return the first characters, of a file whose first line may be all of it."""
    try:
        return raw[:4096].decode(encoding, "ignore").lstrip("\ufeff")
    except (LookupError, UnicodeError):
        return ""  # Reported when the lines are read.


def lines_of(raw: bytes, encoding: str) -> Iterator[str]:
    """Yield the lines with their ends, which may be of any kind."""
    try:
        text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
        line = text.readline(MAX_LINE_CHARACTERS).lstrip("\ufeff")
        while line and line != "\x1a":  # DOS ends a file with Ctrl-Z.
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(f"a line is over the limit of {MAX_LINE_CHARACTERS:,} characters")
            yield line
            line = text.readline(MAX_LINE_CHARACTERS)
    except LookupError as error:
        raise InputError(f"{quoted(encoding)} is not a known text encoding") from error
    except UnicodeError as error:
        raise InputError(f"it is not valid {encoding}; pass its --encoding") from error
