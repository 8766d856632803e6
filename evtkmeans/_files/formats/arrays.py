"""Read `.npy` and `.npz` files, whose columns have types."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa

from evtkmeans._files.errors import InputError, check_filled, check_size
from evtkmeans._files.formats import orientation
from evtkmeans._files.options import Options
from evtkmeans._files.table import INDEX, LABELS, Table, listed


def read_npy(raw: bytes) -> Table:
    with loading(".npy"):
        values = np.load(io.BytesIO(raw), allow_pickle=False)
    return table_of_array(values)


def table_of_array(values: np.ndarray) -> Table:
    columns = _columns_of(values, "its array")
    names = values.dtype.names
    titles = list(names or (f"column{index + 1}" for index in range(len(columns))))
    return Table(titles, columns, has_header=bool(names))


def read_npz(raw: bytes, options: Options) -> Table:
    """Set an archive's arrays side by side. Beside a matrix `X`, a vector `y` is no feature."""
    with loading(".npz"), np.load(io.BytesIO(raw), allow_pickle=False) as archive:
        arrays = {name: np.asarray(archive[name]) for name in archive.files}
    scalars = [name for name, values in arrays.items() if values.ndim == 0]
    arrays = {name: values for name, values in arrays.items() if values.ndim > 0}
    if len({len(values) for values in arrays.values()}) != 1:
        shapes = listed([f"{name} {values.shape}" for name, values in arrays.items()])
        raise InputError(f"its arrays differ in their rows: {shapes}; save those of one table")
    keys, vectors = [*arrays], [*arrays.values()]
    are_lists = all(values.ndim == 1 and values.dtype.kind in "iuf" for values in vectors)
    if are_lists and orientation.of_lists(keys, vectors, options) == "index":
        lists = pa.chunked_array([[values.astype(float) for values in vectors]])
        table = Table(["vector", "index"], [lists, pa.chunked_array([keys])], declared={1: INDEX})
        table.notes.append(orientation.told(keys[0], "index"))
        return table
    columns = {name: _columns_of(values, f"its array {name}") for name, values in arrays.items()}
    check_size(len(next(iter(arrays.values()))), sum(map(len, columns.values())))
    has_matrix = any(len(own) > 1 for own in columns.values())
    table = Table([], [])
    for name, own in columns.items():
        if len(own) > 1:
            numbered = [f"{name}{index + 1}" for index in range(len(own))]
            table.titles += arrays[name].dtype.names or numbered
        else:
            if has_matrix:
                table.declared[len(table.titles)] = LABELS
            table.titles.append(name)
        table.columns += own
    if are_lists:
        table.notes.append(orientation.told(keys[0], "columns"))
    if scalars:
        table.notes.append(f"Single values in the archive were passed over: {listed(scalars)}.")
    return table


@contextmanager
def loading(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # A header is parsed as Python, which can raise anything.
        cause = "it holds pickled objects" if "pickle" in str(error) else error
        raise InputError(f"it is not a readable {kind} file ({cause})") from error


def _columns_of(values: np.ndarray, what: str) -> list[pa.ChunkedArray]:
    names = values.dtype.names
    if values.ndim not in ((1,) if names else (1, 2)):
        raise InputError(f"{what} has the shape {values.shape}, and not rows by columns")
    width = len(names) if names else int(np.prod(values.shape[1:]))
    check_filled(len(values), width, values.nbytes)  # A type may take no bytes.
    columns = [values[name] for name in names] if names else list(np.atleast_2d(values.T))
    try:
        native = [column.astype(column.dtype.newbyteorder("=")) for column in columns]
        return [pa.chunked_array([pa.array(column)]) for column in native]
    except pa.ArrowException as error:
        raise InputError(f"{what} has the dtype {values.dtype}, which is not read") from error
