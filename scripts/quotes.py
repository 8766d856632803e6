"""Keep the values in the docs equal to `results/`. CONTRIBUTING.md explains the markers."""

import csv
import re
from pathlib import Path

from evtkmeans._internal_api import write_text
from experiments.analysis.numbers import number

ROOT = Path(__file__).resolve().parent.parent

_WORD = r"no clear difference|[A-Za-z]+"
_QUOTE = re.compile(rf"([+−]?\d+(?:\.(\d+))?(%?)|{_WORD})(<!--(\S+) (\w+): (.+?)-->)")
_INCLUDE = re.compile(r"(<!--include (\S+)-->\n).*?(<!--end-->)", re.DOTALL)
_CODE = re.compile(r"```.*?```|`[^`\n]*`", re.DOTALL)
_SCORE = re.compile(r"(?<![\w.])0\.\d{3,}")


def pages(root: Path) -> list[Path]:
    return [*sorted(root.glob("*.md")), root / "results/README.md", *sorted(root.glob("docs/*.md"))]


def refreshed(text: str, results: Path) -> str:
    """Return a page with each quote as `results` now has it, to as many places as before."""

    def quote(match: re.Match[str]) -> str:
        shown, decimals, percent, comment, name, column, keys = match.groups()
        value = _look_up(results, name, column, keys.split(", "))
        if shown[0].isalpha():
            return value + comment
        sign = "+" if shown[0] in "+−" else ""
        n_places = len(decimals or "")
        form = f"{sign}.{n_places}{percent or 'f'}"
        return number(float(value), form).replace("-", "−") + comment

    def include(match: re.Match[str]) -> str:
        opening, file, closing = match.groups()
        contents = (results / file).read_bytes().decode()
        return f"{opening}\n{contents}\n{closing}"

    return _QUOTE.sub(quote, _INCLUDE.sub(include, text))


def unsourced(text: str) -> list[str]:
    """Return what looks like a score, having three places or more, but names no source."""
    for exempt in (_INCLUDE, _QUOTE, _CODE):
        text = exempt.sub("", text)
    return _SCORE.findall(text)


def _look_up(results: Path, name: str, column: str, keys: list[str]) -> str:
    path = next(results.rglob(f"{name}.csv"), results / f"{name}.csv")
    header, *rows = csv.reader(path.read_bytes().decode().splitlines())
    found = [row for row in rows if row[: len(keys)] == keys]
    if len(found) != 1 or column not in header:
        raise LookupError(f"{path} has no single {column} for {', '.join(keys)}")
    return found[0][header.index(column)]


if __name__ == "__main__":
    for page in pages(ROOT):
        write_text(page, refreshed(page.read_bytes().decode(), ROOT / "results"))
