"""Tell how a file's text is encoded."""

import codecs

import chardet

from evtkmeans._files.errors import MAX_BYTES, InputError

# A table has few words. Given any other code page, chardet takes some Western tables for it.
_CANDIDATES = [
    *("ascii", "utf-8", "utf-8-sig", "cp1252"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
]


def find_encoding(raw: bytes, notes: list[str]) -> str:
    """Return the encoding that chardet finds, and name it in the notes unless it is UTF-8."""
    # All of the file counts, since its only accent may be in its last row.
    found = chardet.detect(
        raw, max_bytes=MAX_BYTES, include_encodings=_CANDIDATES, compat_names=False
    )["encoding"]
    if found is None and b"\0" in raw:
        raise InputError("it holds NUL bytes, so it is not text, nor xlsx, Parquet or .npy")
    # It names none for text that is rich in control characters, which some use as delimiters.
    if found is None or found == "ascii":
        return "utf-8"
    if not found.startswith("utf-8"):
        notes.append(
            f"The file is not UTF-8, and was read as {found}. If its letters look wrong, pass "
            "--encoding with a name such as cp1250 or shift_jis."
        )
    return found


def codec_and_mark(raw: bytes, encoding: str) -> tuple[str, bytes]:
    """Return a codec that writes as the file is written, and the file's byte-order mark, if any."""
    # Some codecs would add a mark of their own, in the byte order of this machine.
    codec = codecs.lookup(encoding).name.removesuffix("-sig")
    if codec in {"utf-16", "utf-32"}:
        codec += "-be" if raw.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)) else "-le"
    mark = "\ufeff".encode(codec, "ignore")
    return codec, mark if raw.startswith(mark) else b""
