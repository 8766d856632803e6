"""Read SciPy's sparse `.npz`, and make a table of any sparse matrix. It stays sparse."""

import io
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from evtkmeans._files.errors import InputError, check_sparse_rows
from evtkmeans._files.formats.arrays import loading
from evtkmeans._files.table import Table


def is_sparse_npz(raw: bytes) -> bool:
    with loading(".npz"), np.load(io.BytesIO(raw), allow_pickle=False) as archive:
        return {"format", "shape", "data"} <= set(archive.files)


def read_sparse_npz(raw: bytes) -> Table:
    with loading("sparse .npz"):
        matrix = sparse.load_npz(io.BytesIO(raw))
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    if matrix.ndim != 2 or np.iscomplexobj(matrix):
        raise InputError("it holds no matrix of real numbers")
    return table_of_sparse(matrix)


def table_of_sparse(matrix: Any) -> Table:
    """Keep the columns that occur, by their numbers from 1, and give each row its own number."""
    n_rows, n_columns = matrix.shape
    check_sparse_rows(n_rows, matrix.data.size)
    entries = sparse.coo_array(matrix, dtype=np.float64)
    present = pc.unique(entries.col).sort()
    positions = pc.index_in(entries.col, present).to_numpy()
    return Table(
        titles=["row"],
        columns=[pa.chunked_array([np.arange(1, n_rows + 1)])],
        sparse=sparse.csr_array((entries.data, (entries.row, positions)), (n_rows, len(present))),
        sparse_names=[str(column + 1) for column in present.to_pylist()],
        matrix_width=n_columns,
    )
