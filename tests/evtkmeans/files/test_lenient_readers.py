"""No library changes a value in silence, and no small file takes much memory."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse
from scipy.io import mmwrite

from evtkmeans._data.matrices import dense
from evtkmeans._files import reader
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.prepared import prepare
from tests.support import ROOT, on_one_core

BANNER = "%%MatrixMarket matrix coordinate integer general\n"


def numbers(raw, **settings):
    options = Options(**settings)
    table = reader.parse(raw.encode() if isinstance(raw, str) else raw, options)
    return dense(prepare(table, options).read).tolist()


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def matrix_with(entry, banner=BANNER):
    return f"{banner}% A comment.\n2 1 2\n1 1 7\n{entry}\n"


@pytest.mark.parametrize("value", ["1.1e+05", "1.10D+05", "1.1d5", "+110000", "110000.", ".11E6"])
@pytest.mark.parametrize(
    "banner", [BANNER, BANNER[1:], "\ufeff" + BANNER.replace("integer", "real")]
)
def test_a_matrix_market_value_is_read_whole(value, banner):
    text = matrix_with(f" 2\t1  {value} ", banner)
    assert numbers(text) == numbers(text.replace("\n", "\r\n").rstrip()) == [[7], [110000]]


@pytest.mark.parametrize("entry", ["2 1 1,5", "2 1 1 500", "2 1 3x", "2 1 1.2.3", "2 1", "2.5 1 1"])
def test_any_other_line_is_named(entry):
    with pytest.raises(InputError, match="line 5 holds"):
        numbers(matrix_with(entry))


def test_a_matrix_may_have_decimal_commas_but_no_entry_twice():
    assert numbers(matrix_with("2 1 1,5"), decimal=",") == [[7], [1.5]]
    with pytest.raises(InputError, match="row 1, column 1 twice"):
        numbers(matrix_with("1 1 8"))
    with pytest.raises(InputError, match="row 1, column 2 twice"):
        numbers(BANNER.replace("general", "symmetric") + "2 2 2\n1 2 5\n2 1 5\n")


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
@pytest.mark.parametrize("values", [[[0, 2.5], [-2.5, 0]], [[1, 3], [3, 9]], [[1.5, 0], [3, 4]]])
def test_what_scipy_writes_comes_back(kind, values):
    assert numbers(saved(lambda to: mmwrite(to, kind(np.array(values))))) == values


@pytest.mark.parametrize(
    "rest", ["general\n0 3\n", "symmetric\n2 2\n1\n2\n", "symmetric\n1 2\n1\n"]
)
def test_an_array_must_hold_what_it_claims(rest):
    with pytest.raises(InputError, match=r"cannot have|triangle has 3"):
        numbers(f"%%MatrixMarket matrix array real {rest}")


def test_parquet_that_packs_well_is_read():
    flags = {f"f{i}": (np.arange(20_000) // 200 == i).astype(int) for i in range(110)}
    assert reader.parse(saved(lambda to: pq.write_table(pa.table(flags), to)), Options()).n_rows


def test_fortrans_exponents_are_no_unit_in_a_text_file():
    assert numbers("a,b\n1.5D+03,2\n2.5D03,9\n") == [[1500, 2], [2500, 9]]


def test_a_key_that_json_gives_two_values_is_refused():
    with pytest.raises(InputError, match="the key 'a' two values"):
        numbers('[{"a": 1.5, "b": 2, "a": 3}, {"a": 4, "b": 9}]')


def workbook(rows):
    """Return a workbook whose sheet has these rows, each a number and its cells by column."""
    cell = '<c r="{}{}"><v>{}</v></c>'
    xml = "".join(
        f'<row r="{row}">{"".join(cell.format(x, row, y) for x, y in cells.items())}</row>'
        for row, cells in rows
    )
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved(openpyxl.Workbook().save))) as empty,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as full,
    ):
        for name in empty.namelist():
            text = empty.read(name).decode().replace("<sheetData></sheetData>", "<sheetData/>")
            text = text.replace("<sheetData />", "<sheetData/>")
            full.writestr(name, text.replace("<sheetData/>", f"<sheetData>{xml}</sheetData>"))
    return buffer.getvalue()


def test_cells_of_a_sheet_that_are_out_of_order_are_kept():
    rows = [(1, {"A": 1.5, "B": 2}), (3, {"A": 5.5, "B": 3}), (2, {"B": 9, "A": 2.5})]
    assert numbers(workbook(rows)) == [[1.5, 2], [2.5, 9], [5.5, 3]]


def parquet(column, **settings):
    table = pa.table({"text": column})
    return saved(lambda to: pq.write_table(table, to, compression="zstd", **settings))


def test_parquet_of_nested_and_prefixed_texts_keeps_its_types():
    texts = ["ab", "abc", None]
    columns = {"x": [1.5, 2, 4], "a": texts, "b": [texts] * 3, "c": [{"d": x} for x in texts]}
    table = pa.table(columns | {"e": pa.array([[("k", "v")]] * 3, pa.map_("str", "str"))})
    for settings in ({}, {"use_dictionary": False, "column_encoding": {"a": "DELTA_BYTE_ARRAY"}}):
        raw = saved(lambda to, s=settings: pq.write_table(table, to, row_group_size=2, **s))
        assert reader.parse(raw, Options()).columns == table.columns


REPEATED = pa.DictionaryArray.from_arrays(np.zeros(2000, np.int32), ["x" * 2_000_000])
EMPTY_BUT_ONE = "".join(f"@attribute a{i} numeric\n" for i in range(12_000))
SMALL_FILES = {
    "rows of a matrix": lambda: (BANNER + "200000000 3 1\n1 1 1\n").encode(),
    "rows of an npz": lambda: saved(
        lambda to: sparse.save_npz(to, sparse.coo_array(([1], ([0], [0])), (200_000_000, 3)))
    ),
    "a far row": lambda: workbook([(1, {"A": 1}), (2_000_000_000, {"A": 2})]),
    "a far column": lambda: workbook((n, {"A": n, "XFD": 1}) for n in range(1, 15_000)),
    "one long text": lambda: parquet(REPEATED),
    "one long text, untyped": lambda: parquet(REPEATED, store_schema=False),
    "one long text, in a list": lambda: parquet(pa.ListArray.from_arrays([0, 2000], REPEATED)),
    "one value": lambda: parquet(np.zeros(20_000_000, np.int8)),
    "empty lines": lambda: gzip.compress(b"\n" * 15_000_000),
    "empty cells": lambda: gzip.compress((b"," * 9999 + b"\n") * 5000),
    "keys that all differ": lambda: json.dumps([{f"k{i}": 1} for i in range(15_000)]).encode(),
    "one long list": lambda: json.dumps([{"v": [1] * 50_000}] + [{}] * 4000).encode(),
    "empty rows of ARFF": lambda: (
        f"@relation r\n{EMPTY_BUT_ONE}@data\n1\n".encode() + b"{}\n" * 19_000
    ),
}
READ_EACH = """
import resource, sys
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.reader import read_table

resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
for path in sys.argv[1:]:
    try:
        read_table(path, Options())
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_small_file_that_claims_much_is_refused_within_a_gigabyte(tmp_path):
    for name, make in SMALL_FILES.items():
        (tmp_path / name).write_bytes(make())
    command = [sys.executable, "-c", READ_EACH, *(tmp_path / name for name in SMALL_FILES)]
    told = subprocess.check_output(command, cwd=ROOT, env=on_one_core(), text=True, timeout=120)
    refusals = dict(zip(SMALL_FILES, told.splitlines(), strict=True))
    assert [name for name, why in refusals.items() if "limit" not in why] == []
