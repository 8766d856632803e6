"""Files as people save them give the numbers of the clean file."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

from evtkmeans._files import errors, reader
from evtkmeans._files.columns.features import choose_features
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.parsing import source
from evtkmeans._files.writer import write_delimited

CLEAN = "name,mass,size\nZoë,1234.5,0.25\nBo,-20,7\nCy,3000000,1.5\nDi,4.75,2\n"
VALUES = [[1234.5, 0.25], [-20, 7], [3e6, 1.5], [4.75, 2]]
BODY = CLEAN.split("\n", 1)[1]


def parse(raw, **options):
    return reader.parse(raw.encode() if isinstance(raw, str) else raw, Options(**options))


def numbers(raw, **options):
    table = parse(raw, **options)
    X, _ = resolve_missing(table, choose_features(table, decimal=options.get("decimal")), "error")
    return (X.toarray() if sparse.issparse(X) else X).tolist()


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(raw):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", raw)
    return buffer.getvalue()


FRAME = pd.read_csv(io.StringIO(CLEAN))
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": CLEAN.replace(",", "   "),
    "decimal commas": GERMAN,
    "Excel's hint": "sep=;\n" + GERMAN,
    "grouped by points": GERMAN.replace("1234", "1.234").replace("3000000", "3.000.000"),
    "grouped by spaces": GERMAN.replace("1234", "1\u202f234").replace("3000000", "3 000 000"),
    "grouped by commas": CLEAN.replace("1234.5", '"1,234.5"').replace("3000000", '"3,000,000"'),
    "signs": CLEAN.replace("-20", "−$20"),
    "percentages": FRAME.assign(size=["25%", "700%", "150%", "200%"]).to_csv(index=False),
    "spaces around cells": CLEAN.replace(",", " , "),
    "spaces around quotes": CLEAN.replace("Bo,", ' "Bo, Jr" , '),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "empty rows": "\n" + CLEAN.replace("\nCy", "\n\n,,\n  \nCy") + "\n\n",
    "title": "Weights, 2024\n\n" + CLEAN,
    "padded title": "Weights,,\n,,\n" + CLEAN,
    "title without header": "Weights\n" + BODY,
    "comment": "# made by a, b, c\n" + CLEAN,
    "no header": BODY,
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on rows": "name,mass,size\n" + BODY.replace("\n", ",\n"),
    "times of day": CLEAN.replace("\n", ",2024-01-01 10:30\n").replace(
        "size,2024-01-01 10:30", "size,at"
    ),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "NumPy's header": "# " + CLEAN.replace(",", " "),
    "pandas' unnamed columns": pd.DataFrame(VALUES).to_csv(),
    "pandas' index": FRAME.to_csv(),
    "xlsx": saved(lambda to: FRAME.to_excel(to, startrow=2, startcol=1, index=False)),
    "Parquet": saved(FRAME.astype({"name": "category"}).to_parquet),
    "npy": saved(lambda to: np.save(to, np.array(VALUES, ">f8"))),
    "LIBSVM": saved(lambda to: dump_svmlight_file(np.array(VALUES), [1, 0, 1, 0], to)),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_numbers(name):
    assert numbers(VARIANTS[name]) == VALUES


@pytest.mark.parametrize("name", ["byte-order mark", "UTF-16", "Windows-1252"])
def test_text_survives_its_encoding(name):
    table = parse(VARIANTS[name])
    assert (table.titles[0], table.columns[0][0].as_py()) == ("name", "Zoë")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_archives_are_unpacked_within_limits(pack, tmp_path, monkeypatch):
    path = tmp_path / "no_ending"
    path.write_bytes(pack(CLEAN.encode()))
    assert source.read_bytes(str(path)) == CLEAN.encode()
    path.write_bytes(pack(CLEAN.encode())[:-12])
    with pytest.raises(InputError, match="damaged"):
        source.read_bytes(str(path))
    monkeypatch.setattr(errors, "FREE_BYTES", 1 << 20)
    path.write_bytes(pack(b"0,0\n" * (1 << 20)))
    with pytest.raises(InputError, match="unpacks to over"):
        source.read_bytes(str(path))


def test_columns_that_are_no_measurements_are_left_out_with_a_reason():
    text = "no,user_id,zip,day,stamp,note,none,x\n" + "".join(
        f"{i + 5},{i * i + 9},00{i},2024-01-0{i},2024010{i},row {i},,{i * i}\n" for i in range(1, 6)
    )
    features = choose_features(parse(text))
    assert features.names == ["x"]
    assert list(features.left_out.values()) == [
        *("numbers the rows", "numbers the rows", "codes with leading zeros"),
        *("dates", "dates", "text", "empty"),
    ]
    assert choose_features(parse(text), [" ZIP", "NO"]).X[0].tolist() == [1, 6]


@pytest.mark.parametrize(
    ("text", "option", "settled", "expected"),
    [
        ("a;b\n1.234;5\n2.500;9\n", "--decimal", {"decimal": ","}, [[1234, 5], [2500, 9]]),
        ("a\tb\n1,234\t5\n2,500\t9\n", "--decimal", {"decimal": ","}, [[1.234, 5], [2.5, 9]]),
        ("0,1\n1.5,2\n3,4.5\n", "--header", {"header": True}, [[1.5, 2], [3, 4.5]]),
        ("x,2020\n1,2\n3,9\n", "--header", {"header": True}, [[1, 2], [3, 9]]),
        ("c,2022,2020\nA,1,2\nB,3,9\n", "--header", {"header": True}, [[1, 2], [3, 9]]),
        ("400.5,402\n" + "1,2\n3,1\n" * 2, "--header", {"header": True}, [[1, 2], [3, 1]] * 2),
        ("Title\nx\n1,5\n2,25\n", "--delimiter", {"delimiter": ";"}, [[1.5], [2.25]]),
        ("Net pay\n1 500\n2 250\n", "--delimiter", {"delimiter": ";"}, [[1500], [2250]]),
        ("Mass, kg\n1,5\n2,25\n", "--delimiter", {"delimiter": ";"}, [[1.5], [2.25]]),
        ("at;a\n01.2024;1.200\n02.2024;950\n", "--decimal", {"decimal": ","}, [[1200], [950]]),
        ("Report, May\nx,y\n1,2\n5,3\n", "--skip-rows", {"skip_rows": 1}, [[1, 2], [5, 3]]),
        ('"Best" wines\nx,y\n1,2\n5,3\n', "--skip-rows", {"skip_rows": 1}, [[1, 2], [5, 3]]),
        ("x\n1,5\n2,25\n", "--delimiter", {"delimiter": ";"}, [[1.5], [2.25]]),
        ("a,b\nx,1,2\nx,5,3\n", "--skip-rows", {"skip_rows": 1}, [[1, 2], [5, 3]]),
        (b"\x81,b\n1,2\n5,3\n", "--encoding", {"encoding": "cp437"}, [[1, 2], [5, 3]]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, option, settled, expected):
    with pytest.raises(InputError, match=option):
        numbers(text)
    assert numbers(text, **settled) == expected


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (" \n\n", "empty"),
        ("a,b\nx,y\nz,w\n", "no numeric column"),
        (CLEAN + "Ed,1\n", "ragged: line 6 has 2"),
        (CLEAN + "Ed,1,2,3\n", "ragged: line 6 has 4"),
        (CLEAN.replace("Cy", '"Cy'), "line 4 has a stray or unclosed"),
        (CLEAN.replace("-20", ""), r"row 2 \(line 3\), column 'mass': the value is missing"),
        (CLEAN.replace("1234.5,0.25", ","), r"row 1 \(line 2\), column 'mass'"),
        (BODY.replace("1234.5,0.25", ","), "--header"),
        (CLEAN.replace("1.5", "big"), "row 3 .* column 'size': 'big' is not a number"),
        (CLEAN.replace("1.5", "1e999"), "'1e999' is not a number"),
        ("1 1:2 2000000000:1\n", "index 2000000000, over the limit"),
        ("1 1:2\n0 1:3\n0 1:4 oops\n", "line 3 holds 'oops'"),
        ("1 1:2\n0 7:x\n", "row 2 .* column '7'"),
        (bytes(range(256)), "not text"),
        (VARIANTS["Parquet"][:-20], "Parquet"),
        (VARIANTS["npy"][:-8], "npy"),
        (saved(lambda to: np.save(to, np.array([{}]))), "pickled"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_bad_input_is_named(raw, cause):
    with pytest.raises(InputError, match=cause):
        numbers(raw)


def test_a_sheet_is_read_as_it_is_shown():
    book = openpyxl.Workbook()
    book.create_sheet("Other").append(["z"])
    for row in [["code", "sum", "x"], [7, "=1+1", 0.1], [12, "a", 1 / 3]]:
        book.active.append(row)
    book.active["A2"].number_format = "000"
    table = parse(saved(book.save))
    assert [column[0].as_py() for column in table.columns] == ["007", "=1+1", 0.1]
    assert "--sheet" in table.notes[-1]
    assert numbers(saved(book.save)) == [[0.1], [1 / 3]]


def test_a_decimal_mark_never_changes_a_number_that_a_sheet_stores():
    frame = pd.DataFrame({"x": [1.234, 9.125], "y": ["1,500", "2,250"]})
    assert numbers(saved(lambda to: frame.to_excel(to, index=False)), decimal=",") == [
        [1.234, 1.5],
        [9.125, 2.25],
    ]
    with pytest.raises(InputError, match="'8,5' is not a number"):
        numbers(
            saved(lambda to: pd.DataFrame({"x": [1.234, 9.125, "8,5"]}).to_excel(to, index=False))
        )


# The half keeps a column from being a row counter, and shows which mark is the decimal one.
MATRICES = st.integers(2, 5).flatmap(
    lambda width: st.lists(
        st.lists(
            st.integers(-(10**9), 10**9).map(lambda n: n / 1000), min_size=width, max_size=width
        ),
        min_size=2,
        max_size=12,
    ).map(lambda rows: [*rows, [0.5] * width])
)


@given(
    MATRICES,
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")]),
    st.sampled_from(["", "other mark", " ", "'"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.fixed_dictionaries(dict.fromkeys(["title", "header", "trailing"], st.booleans())),
)
def test_any_dialect_gives_back_the_numbers(rows, marks, grouping, encoding, line_end, has):
    delimiter, decimal = marks
    group = {".": ",", ",": "."}[decimal] if grouping == "other mark" else grouping
    spelling = str.maketrans({",": group, ".": decimal})
    records = [[f"{value:,}".translate(spelling) for value in row] for row in rows]
    records = [[f"größe {i}" for i in range(len(rows[0]))]] * has["header"] + records
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerows([["A title"]] * has["title"] + [r + [""] * has["trailing"] for r in records])
    assert numbers(text.getvalue().encode(encoding)) == rows


@given(
    st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0")), min_size=1, max_size=8)
)
def test_any_text_is_carried_through(texts):
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL)
    writer.writerows([["x", "note"], *([f"{i}.5", cell] for i, cell in enumerate(texts))])
    table = parse(text.getvalue(), delimiter=",")
    written = saved(lambda to: write_delimited(table, to)).decode()
    cells = [row[1] for row in csv.reader(io.StringIO(written, newline=""))][1:]
    for before, after in zip(texts, cells, strict=True):
        assert after == before or (after == "'" + before and before.strip()[0] in "=+-@")
        assert not after.startswith(("=", "@"))


@given(st.binary(max_size=60) | st.text(',;\t"\n\r 01.-ex:#', max_size=60))
def test_any_bytes_are_read_or_refused_clearly(raw):
    try:
        values = numbers(raw)
    except InputError:
        return
    assert np.isfinite(values).all()
