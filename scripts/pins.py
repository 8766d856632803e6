"""Pin the docs' figures and verdicts that name no source in `results/`.

Settings, limits, the paper's claims and our judgements of them cannot be derived. They are listed
in `docs/pinned.txt`, so that none changes unless `make pin-docs` is run and the change is seen.
"""

import difflib
import re
from pathlib import Path

from evtkmeans._atomic import write_text
from scripts.quotes import ROOT, pages, without_quotes

PINS = Path("docs") / "pinned.txt"

_NUMBERS = """one two three four five six seven eight nine ten eleven twelve twenty thirty forty
    fifty hundred thousand million billion half third quarter twice all none"""
_VERDICTS = """match(?:es|ed)? differs? above below undefined unexplained impossible holds? held
    fails? mostly most few part seen clear(?:ly)? better worse best worst ahead behind beats?
    higher lower faster slower helps? harms? gains? loss rises? falls? raises? lowers
    reproduce[sd]? agrees? explains?"""
_WORDS = "|".join(f"{_NUMBERS} {_VERDICTS}".split())
_CLAIM = re.compile(rf"[+−]?\d+(?:[.,]\d+)*%?|\b(?:(?:not|no|never)\s+)?(?:{_WORDS})\b", re.I)
_UNREAD = re.compile(r"<!--.*?-->|\]\([^)]*\)", re.DOTALL)


def claims(root: Path) -> list[str]:
    """Return a line for each paragraph or table row that has any, with its page and heading."""
    lines = []
    for page in pages(root):
        text, heading = _UNREAD.sub("", without_quotes(page.read_bytes().decode())), ""
        for part in re.split(r"\n\s*\n|\n(?=[|-])", text):
            heading = part.lstrip("# ").strip() if re.fullmatch(r"#+ .*\n?", part) else heading
            if found := [" ".join(claim.lower().split()) for claim in _CLAIM.findall(part)]:
                lines.append(f"{page.relative_to(root).as_posix()}, {heading}: {'; '.join(found)}")
    return lines


def moved(root: Path) -> list[str]:
    """Return the lines in which the docs and their pins differ."""
    old, new = (root / PINS).read_bytes().decode().splitlines(), claims(root)
    changes = [line for line in difflib.ndiff(old, new) if line[0] in "+-"]
    advice = "A figure or a verdict in the docs has changed. If that is right, run `make pin-docs`."
    return [advice, *changes] if changes else []


if __name__ == "__main__":
    write_text(ROOT / PINS, "".join(f"{line}\n" for line in claims(ROOT)))
