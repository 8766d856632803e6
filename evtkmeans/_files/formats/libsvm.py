"""Read LIBSVM's sparse format."""

import re
from array import array
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from evtkmeans._files.errors import MAX_LIBSVM_INDEX, InputError, check_size, quoted
from evtkmeans._files.parsing.layout import columns_of
from evtkmeans._files.table import Table

SparseRow = tuple[int, list[str], list[tuple[int, str]]]  # A line, its cells and its entries.

_LABEL = r"(?:[+-]?[\d.]+(?:[eE][+-]?\d+)?|\d+(?:,\d+)+)"
_LINE = re.compile(rf"{_LABEL}(?:\s+qid:\d+)?(?:\s+-?\d+:[^\s:,;|]+)+")
_TIME_OF_DAY = re.compile(r"\S+\s+[0-2]?\d:[0-5]\d")


def is_libsvm(lines: Iterator[str]) -> bool:
    """Tell whether most of the first lines are a number and `index:value` pairs."""
    bodies = (line.partition("#")[0].strip() for line in islice(lines, 50))
    head = [body for body in bodies if body and not re.fullmatch(_LABEL, body)]
    fitting = [body for body in head if _LINE.fullmatch(body)]
    return 2 * len(fitting) > len(head) and not all(map(_TIME_OF_DAY.fullmatch, fitting))


def read_libsvm(lines: Iterator[str]) -> Table:
    """Keep each line as a label and its text, and only the indices that occur as features."""

    def rows() -> Iterator[SparseRow]:
        for number, line in enumerate(lines, 1):
            if tokens := line.partition("#")[0].split():
                label = "" if ":" in tokens[0] else tokens.pop(0)
                entries = [_entry(x, number) for x in tokens if not x.startswith("qid:")]
                yield number, [label, line.strip()[len(label) :].strip()], entries

    return sparse_table(rows(), ["label", "features"], str)


def sparse_table(rows: Iterator[SparseRow], titles: list[str], name: Callable[[int], str]) -> Table:
    """The rows' cells are carried through under `titles`, and `name` names a feature's index."""
    records = []
    indices, values, ends = array("q"), array("d"), array("q", [0])  # A CSR matrix.
    for number, cells, entries in rows:
        by_index = dict(entries)
        if len(by_index) < len(entries):
            raise InputError(f"line {number} gives one index twice")
        records.append((number, cells))
        indices.extend(by_index)
        values.extend(map(_number, by_index.values()))
        ends.append(len(values))
        check_size(len(values), 1)
    present, positions = np.unique(indices, return_inverse=True)
    matrix = sparse.csr_array((np.array(values), positions, ends), (len(records), len(present)))
    columns, lines = columns_of(iter(records), len(titles), padded=False)
    return Table(titles, columns, lines=lines, sparse=matrix, sparse_names=[*map(name, present)])


def _entry(token: str, line: int) -> tuple[int, str]:
    index, _, value = token.partition(":")
    if not (index.isascii() and index.isdigit()) or ":" not in token:
        raise InputError(f"line {line} holds {quoted(token)}, which is not index:value")
    if len(index) > 18 or int(index) > MAX_LIBSVM_INDEX:
        raise InputError(
            f"line {line} has the index {index[:20]}, over the limit of {MAX_LIBSVM_INDEX:,}"
        )
    return int(index), value


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan  # Reported, with its row and column, as in the other formats.
