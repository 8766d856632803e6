"""Read Weka's ARFF. SciPy's reader refuses strings and sparse rows."""

import re
from collections.abc import Iterator
from itertools import islice, starmap

from evtkmeans._files.errors import InputError, check_filled, check_size, quoted
from evtkmeans._files.formats.libsvm import SparseRow, sparse_table
from evtkmeans._files.parsing.layout import columns_of
from evtkmeans._files.table import CATEGORIES, Table

MOST_SPELT_CELLS = 250_000  # Sparse rows of more cells stay sparse, and come out as their text.

_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_NUMERIC = re.compile("(?i)numeric|real|integer")
_BEFORE_COMMENT = re.compile(rf"(?:{_QUOTED}|[^%'\"]++|['\"](?=[^'\"]*+$))*+")
_CELL = re.compile(rf"(?:^|[,\t])\s*+((?:\d+ +)?(?:{_QUOTED})|[^,\t]*)")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")


def is_arff(lines: Iterator[str]) -> bool:
    first = next((line for _, line in _bodies(islice(lines, 5000))), "")
    return bool(re.match(r"(?i)@relation\b", first))


def read_arff(lines: Iterator[str]) -> Table:
    bodies = _bodies(lines)
    names, kinds = _attributes(bodies)
    # What a sparse row leaves out is 0, or the first of a column's categories.
    zeros = [_cells(kind.strip("{} "))[0] if kind.startswith("{") else "0" for kind in kinds]
    rows = list(bodies)
    check_size(len(rows), len(names))
    if len(rows) * len(names) > MOST_SPELT_CELLS and all(line[0] == "{" for _, line in rows):
        worded = [index for index, kind in enumerate(kinds) if not _NUMERIC.match(kind)]

        def sparse(number: int, line: str) -> SparseRow:
            entries = _entries(number, line, len(names))
            cells = [entries.pop(index, zeros[index]) for index in worded]
            return number, [*cells, line], [*entries.items()]

        titles = [*(names[index] for index in worded), "features"]
        return sparse_table(starmap(sparse, rows), titles, names.__getitem__)
    check_filled(len(rows), len(names), sum(len(line) for _, line in rows))
    records = ((number, _row(number, line, zeros)) for number, line in rows)
    columns, numbers = columns_of(records, len(names), padded=False)
    nominal = {index: CATEGORIES for index, kind in enumerate(kinds) if kind.startswith("{")}
    return Table(names, columns, lines=numbers, delimiter=",", declared=nominal)


def _attributes(bodies: Iterator[tuple[int, str]]) -> tuple[list[str], list[str]]:
    """Read up to `@data`, and return the columns' names and their declared kinds."""
    names, kinds = [], []
    for number, line in islice(bodies, 1, None):
        if line.lower().startswith("@data"):
            break
        found = _ATTRIBUTE.fullmatch(line)
        if not found or found[2].lower() == "relational":
            raise InputError(f"line {number}, {quoted(line)}, is no attribute that can be read")
        names.append(_unquoted(found[1]))
        kinds.append(found[2])
        check_size(1, len(names))
    if not names:
        raise InputError("it declares no attribute")
    return names, kinds


def _bodies(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    """Yield the lines that hold more than a comment, without it, and with their numbers."""
    for number, line in enumerate(lines, 1):
        if "%" in line:
            end = _BEFORE_COMMENT.match(line).end()  # type: ignore[union-attr]
            if line.startswith("%", end):
                line = line[:end]
        if line.strip():
            yield number, line.strip()


def _row(number: int, line: str, zeros: list[str]) -> list[str]:
    if line.startswith("{"):
        entries = _entries(number, line, len(zeros))
        return [entries.get(index, zero) for index, zero in enumerate(zeros)]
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
