"""Read Weka's ARFF. SciPy's reader refuses strings and sparse rows."""

import re
from collections.abc import Iterator
from itertools import islice

from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.parsing.header import Record
from evtkmeans._files.parsing.layout import columns_of
from evtkmeans._files.table import Table

_QUOTED = r"""'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_CELL = re.compile(rf"(?:^|[,\t])\s*+((?:\d+ +)?(?:{_QUOTED})|[^,\t]*)")


def is_arff(lines: Iterator[str]) -> bool:
    first = next((line for _, line in _bodies(islice(lines, 5000))), "")
    return bool(re.match(r"(?i)@relation\b", first))


def read_arff(lines: Iterator[str]) -> Table:
    bodies, names, zeros, nominal = _bodies(lines), list[str](), list[str](), set[int]()
    for number, line in islice(bodies, 1, None):
        if line.lower().startswith("@data"):
            break
        if not (found := _ATTRIBUTE.fullmatch(line)) or found[2].lower() == "relational":
            raise InputError(f"line {number}, {quoted(line)}, is no attribute that can be read")
        if is_nominal := found[2].startswith("{"):
            nominal.add(len(names))
        names.append(_unquoted(found[1]))
        zeros.append(_unquoted(_cells(found[2].strip("{} "))[0]) if is_nominal else "0")
        check_size(1, len(names))
    if not names:
        raise InputError("it declares no attribute")
    columns, numbers = columns_of(_records(bodies, zeros), len(names), padded=False)
    return Table(names, columns, True, numbers, ",", nominal=nominal)


def _bodies(lines: Iterator[str]) -> Iterator[tuple[int, str]]:
    stripped = enumerate(map(str.strip, lines), 1)
    return ((number, line) for number, line in stripped if line and not line.startswith("%"))


def _records(bodies: Iterator[tuple[int, str]], zeros: list[str]) -> Iterator[Record]:
    for number, line in bodies:
        if not line.startswith("{"):
            yield number, [*map(_unquoted, _cells(line))]
            continue
        cells = zeros.copy()  # A sparse row gives only the others.
        for entry in filter(None, _cells(line.strip("{} "))):
            index, _, value = entry.partition(" ")
            if not re.fullmatch("[0-9]{1,9}", index) or int(index) >= len(cells):
                raise InputError(f"line {number} holds {quoted(entry)}, which names no attribute")
            cells[int(index)] = _unquoted(value.strip())
        yield number, cells


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in _CELL.findall(line)]


def _unquoted(cell: str) -> str:
    if len(cell) < 2 or cell[0] != cell[-1] or cell[0] not in "'\"":
        return cell
    return re.sub(r"\\(.)", lambda x: {"n": "\n", "t": "\t", "r": "\r"}.get(x[1], x[1]), cell[1:-1])
