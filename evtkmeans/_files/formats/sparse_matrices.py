"""Read Matrix Market files and SciPy's sparse `.npz`, which stay sparse."""

import io
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse
from scipy.io import mminfo, mmread

from evtkmeans._files.errors import InputError, check_size
from evtkmeans._files.formats.arrays import loading, table_of_array
from evtkmeans._files.table import Table


def is_matrix_market(raw: bytes) -> bool:
    return raw[:20].lstrip(b"\xef\xbb\xbf").lower().startswith(b"%%matrixmarket")


def read_matrix_market(raw: bytes) -> Table:
    # SciPy's parser can read past the end of a last line that has no ending.
    raw = raw.removeprefix(b"\xef\xbb\xbf") + b"\n"
    with loading("Matrix Market"):
        n_rows, _, n_entries, *_ = mminfo(io.BytesIO(raw))
    check_size(max(n_rows, n_entries), 1)
    if n_entries > 2 * len(raw):  # A symmetric matrix gives only half of them.
        raise InputError(f"it is cut short: its header promises {n_entries:,} values")
    with loading("Matrix Market"):
        matrix = mmread(io.BytesIO(raw))
    return _table_of(matrix) if sparse.issparse(matrix) else table_of_array(matrix)


def is_sparse_npz(raw: bytes) -> bool:
    with loading(".npz"), np.load(io.BytesIO(raw), allow_pickle=False) as archive:
        return {"format", "shape", "data"} <= set(archive.files)


def read_sparse_npz(raw: bytes) -> Table:
    with loading("sparse .npz"):
        matrix = sparse.load_npz(io.BytesIO(raw))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    check_size(matrix.shape[0], 1)
    return _table_of(matrix)


def _table_of(matrix: Any) -> Table:
    """Keep the columns that occur, by their numbers from 1, and give each row its own number."""
    if matrix.ndim != 2 or np.iscomplexobj(matrix):
        raise InputError("it holds no matrix of real numbers")
    entries = sparse.coo_array(matrix, dtype=np.float64)
    n_rows, n_columns = entries.shape
    present, positions = np.unique(entries.col, return_inverse=True)
    return Table(
        titles=["row"],
        columns=[pa.chunked_array([np.arange(1, n_rows + 1)])],
        sparse=sparse.csr_array((entries.data, (entries.row, positions)), (n_rows, len(present))),
        sparse_names=[str(column + 1) for column in present],
        notes=[f"The matrix has {n_rows:,} rows, which are clustered, and {n_columns:,} columns."],
    )
