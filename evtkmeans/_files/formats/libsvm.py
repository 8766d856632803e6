"""Read LIBSVM's sparse format."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
from scipy import sparse

from evtkmeans._files.errors import MAX_LIBSVM_INDEX, InputError, check_size, quoted
from evtkmeans._files.table import Table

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
    labels, texts, numbers = [], [], array("q")
    indices, values, ends = array("q"), array("d"), array("q", [0])
    for number, line in enumerate(lines, 1):
        if not (tokens := line.partition("#")[0].split()):
            continue
        labels.append("" if ":" in tokens[0] else tokens.pop(0))
        texts.append(line.strip()[len(labels[-1]) :].strip())
        numbers.append(number)
        entries = [_entry(token, number) for token in tokens if not token.startswith("qid:")]
        if len(by_index := dict(entries)) < len(entries):
            raise InputError(f"line {number} gives one index twice")
        indices.extend(by_index)
        values.extend(by_index.values())
        ends.append(len(values))
        check_size(len(values), 1)
    present, positions = np.unique(indices, return_inverse=True)
    matrix = sparse.csr_array((np.array(values), positions, ends), (len(labels), len(present)))
    matrix.sort_indices()
    columns = [pa.chunked_array([cells], pa.large_string()) for cells in (labels, texts)]
    names = [str(index) for index in present]
    return Table(["label", "features"], columns, True, np.array(numbers), None, matrix, names)


def _entry(token: str, line: int) -> tuple[int, float]:
    index, _, value = token.partition(":")
    if not (index.isascii() and index.isdigit()) or ":" not in token:
        raise InputError(f"line {line} holds {quoted(token)}, which is not index:value")
    if len(index) > 18 or int(index) > MAX_LIBSVM_INDEX:
        raise InputError(
            f"line {line} has the index {index[:20]}, over the limit of {MAX_LIBSVM_INDEX:,}"
        )
    try:
        return int(index), float(value)
    except ValueError:
        return int(index), np.nan  # Reported, with its row and column, as in the other formats.
