"""Read Matrix Market files. SciPy's parser reads what it can of a line, so we check each first."""

import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse
from scipy.io import mminfo, mmread

from evtkmeans._files.errors import InputError, check_size, quoted
from evtkmeans._files.formats.arrays import loading, table_of_array
from evtkmeans._files.formats.sparse_matrices import table_of_sparse
from evtkmeans._files.table import Table

_BANNER = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*%%?MatrixMarket\b")
_TO_THE_SIZES = re.compile(rb"(?:[ \t\r]*+(?:%[^\n]*+)?\n)*+[^\n]*+\n")
_INDEX = r"\d+"
_NUMBER = r"(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|-?(?i:nan|inf|infinity))"
_AS_SCIPY_READS = bytes.maketrans(b"dD+", b"ee0")  # It takes no D, and no leading +.


def is_matrix_market(raw: bytes) -> bool:
    return bool(_BANNER.match(raw[:100]))


def read_matrix_market(raw: bytes, decimal: str | None) -> Table:
    if b"\n" not in raw:
        raw = raw.replace(b"\r", b"\n")
    # SciPy's parser can read past the end of a last line that has no ending.
    raw = raw if raw.endswith(b"\n") else raw + b"\n"
    found = _TO_THE_SIZES.match(raw, raw.index(b"\n", raw.index(b"%")))
    if not found:
        raise InputError("it is cut short: no line gives the matrix's size")
    head = _BANNER.sub(b"%%MatrixMarket", raw[: found.end()], count=1)
    with loading("Matrix Market"):
        n_rows, n_columns, n_entries, layout, kind, symmetry = mminfo(io.BytesIO(head))
    if kind == "complex":
        raise InputError("it holds no matrix of real numbers")
    if not n_rows or not n_columns or (symmetry != "general" and n_rows != n_columns):
        raise InputError(f"a {symmetry} matrix cannot have {n_rows} rows and {n_columns} columns")
    check_size(n_entries, 1)
    if n_entries > 2 * len(raw):  # A symmetric matrix gives only half of them.
        raise InputError(f"it is cut short: its header promises {n_entries:,} values")

    body = raw[found.end() :].replace(b",", b".") if decimal == "," else raw[found.end() :]
    first_line = raw.count(b"\n", 0, found.end()) + 1
    _check_lines(body, *_entry_of(layout, kind), first_line)
    if layout == "array" and symmetry != "general":  # SciPy would fill it up with zeros.
        n_wanted = n_rows * (n_rows - 1 if symmetry == "skew-symmetric" else n_rows + 1) // 2
        if (n_given := len(body.split())) != n_wanted:
            raise InputError(f"it has {n_given:,} values, but its triangle has {n_wanted:,}")
    if any(sign in body for sign in (b"d", b"D", b"+")):
        body = body.translate(_AS_SCIPY_READS)
    # Programs write fractions and exponents under a banner that promises whole numbers.
    head = re.sub(rb"(?i)(unsigned-)?integer", b"real", head, count=1)
    with loading("Matrix Market"):
        matrix = mmread(io.BytesIO(head + body))
    if not sparse.issparse(matrix):
        return table_of_array(matrix)
    table = table_of_sparse(matrix)
    if table.sparse.nnz < matrix.nnz:
        _refuse_a_repeat(matrix)
    return table


def _entry_of(layout: str, kind: str) -> tuple[list[str], str]:
    """Return the pattern of each field in a line, and what a message calls such a line."""
    if layout != "coordinate":
        return [_NUMBER], "one number"
    if kind == "pattern":
        return [_INDEX, _INDEX], "a row and a column"
    return [_INDEX, _INDEX, _NUMBER], "a row, a column and a number"


def _check_lines(body: bytes, fields: list[str], wanted: str, first_line: int) -> None:
    between = r"[ \t]+"
    line = rf"[ \t]*(?:{between.join(fields)}[ \t]*)?\r?\n"
    ends = pa.py_buffer(np.array([0, len(body)], np.int64))
    whole = pa.Array.from_buffers(pa.large_binary(), 1, [None, ends, pa.py_buffer(body)])
    if pc.match_substring_regex(whole, f"^(?:{line})*$")[0].as_py():  # Far faster than `re`.
        return
    start = re.match(f"(?:{line})*+".encode(), body).end()  # type: ignore[union-attr]
    text = body[start : start + 200].partition(b"\n")[0].decode(errors="replace").strip()
    number = first_line + body.count(b"\n", 0, start)
    advice = "; for decimal commas, pass --decimal ," if "," in text else ""
    raise InputError(f"line {number} holds {quoted(text)}, which is not {wanted}{advice}")


def _refuse_a_repeat(entries: Any) -> None:
    """SciPy would add the two values up."""
    places, counts = np.unique(np.column_stack(entries.coords), axis=0, return_counts=True)
    row, column = places[counts.argmax()] + 1
    raise InputError(
        f"it gives row {row}, column {column} twice; a symmetric matrix may give only one triangle"
    )
