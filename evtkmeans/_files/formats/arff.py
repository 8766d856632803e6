"""Read Weka's ARFF. SciPy's reader refuses strings and sparse rows."""

import re
from collections.abc import Iterator
from itertools import islice, starmap

from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.formats.libsvm import SparseRow, sparse_table
from evtkmeans._files.parsing.layout import columns_of
from evtkmeans._files.table import CATEGORIES, Table

MOST_SPELT_CELLS = 250_000  # Sparse rows of more cells stay sparse, and come out as their text.

_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^%'\"]++|['\"](?=[^'\"]*+$))*+")
_CELL = re.compile(rf"(?:^|[,\t])\s*+((?:\d+ +)?(?:{_QUOTED})|[^,\t]*)")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")


def is_arff(lines: Iterator[str]) -> bool:
    first = next((line for _, line in _bodies(islice(lines, 5000))), "")
    return bool(re.match(r"(?i)@relation\b", first))


def read_arff(lines: Iterator[str]) -> Table:
    bodies, names, zeros, worded = _bodies(lines), list[str](), list[str](), dict[int, str]()
    for number, line in islice(bodies, 1, None):
        if line.lower().startswith("@data"):
            break
        if not (found := _ATTRIBUTE.fullmatch(line)) or found[2].lower() == "relational":
            raise InputError(f"line {number}, {quoted(line)}, is no attribute that can be read")
        if not re.match("(?i)numeric|real|integer", kind := found[2]):
            worded[len(names)] = kind
        names.append(_unquoted(found[1]))
        zeros.append(_cells(kind.strip("{} "))[0] if kind.startswith("{") else "0")
        check_size(1, len(names))
    if not names:
        raise InputError("it declares no attribute")
    check_size(len(rows := [*bodies]), len(names))
    if len(rows) * len(names) > MOST_SPELT_CELLS and all(line[0] == "{" for _, line in rows):

        def sparse(number: int, line: str) -> SparseRow:
            entries = _entries(number, line, len(names))
            cells = [entries.pop(index, zeros[index]) for index in worded]
            return number, [*cells, line], [*entries.items()]

        titles = [*(names[index] for index in worded), "features"]
        return sparse_table(starmap(sparse, rows), titles, names.__getitem__)
    records = ((number, _row(number, line, zeros)) for number, line in rows)
    columns, numbers = columns_of(records, len(names), padded=False)
    nominal = {index: CATEGORIES for index, kind in worded.items() if kind.startswith("{")}
    return Table(names, columns, True, numbers, ",", declared=nominal)


def _bodies(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        end = _BEFORE_COMMENT.match(line).end() if "%" in line else 0  # type: ignore[union-attr]
        if body := (line[:end] if line[end : end + 1] == "%" else line).strip():
            yield number, body


def _row(number: int, line: str, zeros: list[str]) -> list[str]:
    if line.startswith("{"):
        return [*(dict(enumerate(zeros)) | _entries(number, line, len(zeros))).values()]
    cells = _cells(line)
    return cells if len(cells) == len(zeros) else [*map(_unquoted, _WORD.findall(line))]


def _entries(number: int, line: str, width: int) -> dict[int, str]:
    entries = {}
    for entry in filter(None, map(str.strip, _CELL.findall(line.strip("{} ")))):
        index, _, value = entry.partition(" ")
        if not re.fullmatch("[0-9]{1,9}", index) or int(index) >= width:
            raise InputError(f"line {number} holds {quoted(entry)}, which names no attribute")
        entries[int(index)] = _unquoted(value.strip())
    return entries


def _cells(line: str) -> list[str]:
    return [_unquoted(cell.strip()) for cell in _CELL.findall(line)]


def _unquoted(cell: str) -> str:
    if len(cell) < 2 or cell[0] != cell[-1] or cell[0] not in "'\"":
        return cell
    return re.sub(r"\\(.)", lambda x: {"n": "\n", "t": "\t", "r": "\r"}.get(x[1], x[1]), cell[1:-1])
