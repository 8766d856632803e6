"""Tell how a file's text is encoded, or say that it cannot be told."""

import codecs
import re
from contextlib import suppress

from evtkmeans._files.errors import InputError, quoted

_MARKS = {  # UTF-32's marks come first, since one begins with that of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_USUAL = [f"cp{page}" for page in (*range(1250, 1258), 437, 850, 852, 866, 874, 932, 949)]
_USUAL += ["koi8_r", "iso8859_2", "gb18030", "big5", "euc_jp", "mac_roman"]
_SAMPLE_BYTES = 1 << 20
_WORD = re.compile(rb"[^\x00-\x40\x7c]+")
# What other alphabets turn into when they are read as Windows-1252.
_GARBLED = re.compile(
    r"\ufffd|(?=[^\0-\x7f]*[À-ÿ])([^\0-\x7f])(?!\1\1)[^\0-\x7f]{2}|[£³¹¿¥¯¾¼ª±¶¡¬Ÿ„”†‡‰ˆ‹ƒ][a-z]{2}|^Ÿ"
    r"|[a-z][£¹¿¥¯¾¼¶¡¬Ÿ„‡‰ˆ‹ƒ][a-z]|ì[a-z]|ø[íá]|[a-z]{3}[³¹¿]$"
)
_ICELANDIC, _ITS_VOWELS = re.compile("(?i)[þð]"), re.compile("(?i)[áíóúæ]")


def find_encoding(raw: bytes, notes: list[str]) -> str:
    """Return the encoding that a mark declares, else UTF-16, UTF-8 or Windows-1252 as fits."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    head = raw[:4096]
    if b"\0" in head:
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 20:
            raise InputError("it holds NUL bytes, so it is not text, nor xlsx, Parquet or .npy")
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        if not raw.isascii():
            raw.decode()
    except UnicodeDecodeError as error:
        _check_western(raw[max(0, error.start - 100) : error.start + _SAMPLE_BYTES])
        notes.append("The file is not UTF-8, so it was read as Windows-1252 (see --encoding).")
        return "cp1252"
    return "utf-8"


def _check_western(raw: bytes) -> None:
    words = [word for word in dict.fromkeys(_WORD.findall(raw)) if not word.isascii()][:500]
    texts = [word[:60].decode("cp1252", "replace") for word in words]
    whole = " ".join(texts)
    is_icelandic = _ICELANDIC.search(whole) and _ITS_VOWELS.search(whole)
    odd = [
        word
        for word, text in zip(words, texts, strict=True)
        if _GARBLED.search(text) or (re.search("(?i)[ýþð]", text) and not is_icelandic)
    ]
    if 5 * len(odd) < len(words):
        return
    from charset_normalizer import from_bytes  # Slow to import.

    # Its guess from a table's few words is often wrong, so the user is shown the choices.
    guesses = [match.encoding for match in from_bytes(b" ".join(words), cp_isolation=_USUAL)]
    choices: dict[str, str] = {}
    for encoding in [*guesses, "cp1250", "cp1251", "cp1254", "cp1252"]:
        with suppress(UnicodeError):
            choices.setdefault(b" ".join(odd[:3]).decode(encoding), encoding)
    shown = ", ".join(f"{name} gives {quoted(text)}" for text, name in list(choices.items())[:8])
    raise InputError(f"it is not UTF-8, nor like Western text; pass --encoding: {shown}")
