"""Untidy tables give the numbers of the tidy one, and no real row or column is lost."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evtkmeans._files import errors, reader
from evtkmeans._files.columns.features import choose_features
from evtkmeans._files.columns.missing import resolve_missing
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options

RNG = np.random.default_rng(0)
VALUES = (RNG.uniform([20, 200, -150], [160, 900, 280], (12, 3))).round(2)
NAMES = ["size", "cost", "gain"]
TOWNS = [
    "Aalst",
    "Bern",
    "Cork",
    "Delft",
    "Essen",
    "Faro",
    "Gent",
    "Hull",
    "Ivry",
    "Jena",
    "Kiel",
    "Lund",
]
FRAME = pd.DataFrame(VALUES, columns=NAMES).assign(town=TOWNS)[["town", *NAMES]]
HEADER, *ROWS = FRAME.to_csv(index=False, float_format="%.2f").splitlines()
TIDY = "\n".join([HEADER, *ROWS, ""])


def read(raw, missing="error", use=None, **options):
    table = reader.parse(raw.encode() if isinstance(raw, str) else raw, Options(**options))
    features = choose_features(table, use)
    return table, features, resolve_missing(table, features, missing)[0]


def lines(*parts):
    return "\n".join(line for part in parts for line in ([part] if isinstance(part, str) else part))


def total(label, rows=slice(None), how=np.sum):
    return ",".join([label, *(f"{x:.2f}" for x in how(VALUES[rows], axis=0))])


def spelt(*forms, sep=",", header=True):
    """Write the table with a format, or a function, for each column."""
    forms = [form.format if isinstance(form, str) else form for form in forms]
    cells = {name: FRAME[name].map(form) for name, form in zip(NAMES, forms, strict=True)}
    return FRAME.assign(**cells).to_csv(index=False, sep=sep, header=header)


def saved(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def german(form):
    return lambda value: form.format(value).replace(".", ",")


CELLS, RECORDS, PLAIN = (
    [list(FRAME), *FRAME.to_numpy().tolist()],
    FRAME.to_dict("records"),
    "{:.2f}",
)
THIRDS = [slice(0, 4), slice(4, 5), slice(5, 12)]
UNTIDY = {
    "total with no name": lines(HEADER, ROWS, total("")),
    "total in any language": lines(HEADER, ROWS, total("Kokku")),
    "total on top": lines(HEADER, total("Europe"), ROWS),
    "total in the middle": lines(HEADER, ROWS[:5], total("EU"), ROWS[5:]),
    "total with a gap": lines(HEADER, ROWS, total("All").rpartition(",")[0] + ","),
    "total of rounded parts": lines(
        HEADER, ROWS, total("All", how=lambda x, axis: x.sum(axis) + 0.02)
    ),
    "total and mean": lines(HEADER, ROWS, total("Mean", how=np.mean), total("Sum")),
    "subtotals": lines(HEADER, *([*ROWS[x], total("North", x)] for x in THIRDS), total("All")),
    "subtotals on top": lines(
        HEADER, total("All"), *([total("North", x), *ROWS[x]] for x in THIRDS)
    ),
    "one subtotal": lines(HEADER, ROWS[:4], total("Zwischensumme", slice(4)), ROWS[4:]),
    "total of totals too": lines(HEADER, ROWS, total("A"), total("B", [*range(12)] * 2)),
    "units of dashes": lines(HEADER, ",-,-,-", ROWS),
    "units and dashes": lines(HEADER, "unit,m2,EUR,–", ROWS),
    "one unit throughout": lines(HEADER, "-,kg,kg,kg", ROWS),
    "a rule under the header": lines(HEADER, "----,----,----,----", ROWS),
    "fenced": lines("```", HEADER, ROWS, "```"),
    "total above notes": lines(HEADER, ROWS, total("Total"), "", "Quelle: Amt"),
    "total among counters": lines(
        "n," + HEADER, [f"{i},{x}" for i, x in enumerate(ROWS)], "Σ," + total("")
    ),
    "notes": lines(TIDY, ",,,", "Fonte: ISTAT,,,", "* provvisorio,,,"),
    "notes with no gap": lines(HEADER, ROWS, "1) Costs are monthly,,,", "Revised,,,"),
    "ragged notes": lines(HEADER, ROWS, "Made by A, B, C, D and E", "Rows: 12"),
    "notes in a sheet": workbook(data=[*CELLS, [], ["Figures are provisional"]]),
    "brackets": spelt(PLAIN, PLAIN, lambda x: f"({-x:.2f})" if x < 0 else x),
    "brackets and signs": spelt(PLAIN, PLAIN, lambda x: f"($ {-x:.2f})" if x < 0 else f"$ {x}"),
    "signs and brackets": spelt(PLAIN, PLAIN, lambda x: f"€({-x:.2f})" if x < 0 else f"€{x}"),
    "trailing minus": spelt(PLAIN, PLAIN, lambda x: f"{-x:.2f}-" if x < 0 else x),
    "units": spelt("{} sq ft", "CHF {}", "{}°C"),
    "units and decimal commas": spelt(
        german("{} m²"), german("{} zł"), german("{} €/Monat"), sep=";"
    ),
    "other scripts": spelt("{}㎡", "₹{}", "{} руб."),
    "flags": spelt(
        lambda x: f"{x} {'bp' * (x > 90)}", lambda x: f"{x}{'*' * (x > 800)}", PLAIN, sep="\t"
    ),
    "row names": lines("size cost gain", [x.replace(",", " ") for x in ROWS]),
    "numbered row names": lines(
        "size;cost;gain",
        [f"{i + 1};" + x.split(",", 1)[1].replace(",", ";") for i, x in enumerate(ROWS)],
    ),
    "aligning tabs": lines(
        [x.replace(",", "\t" * (1 + i % 3)) for i, x in enumerate([HEADER, *ROWS])]
    ),
    "JSON records": json.dumps(RECORDS, indent=1),
    "JSON lines": FRAME.to_json(orient="records", lines=True),
    "JSON in UTF-16": json.dumps(RECORDS).encode("utf-16"),
    "JSON in a wrapper": json.dumps({"page": 1, "result": {"rows": RECORDS}}),
    "JSON after its paging": json.dumps([{"page": 1}, RECORDS]),
    "JSON lists": json.dumps(FRAME.to_dict("list")),
    "JSON rows": json.dumps(CELLS),
    **{f"JSON {way}": FRAME.to_json(orient=way) for way in ("columns", "index", "split")},
    "ARFF": lines(
        "% Towns",
        "@relation t",
        "@attribute 'the town' string",
        [f"@ATTRIBUTE\t{name} real" for name in NAMES],
        "@attribute class {1, 2}",
        "@data",
        ["'a, \\'b\\''," + x.split(",", 1)[1] + ", 2" for x in ROWS],
    ),
    "sparse ARFF": lines(
        "@relation t",
        [f"@attribute {name} numeric" for name in NAMES],
        "@data",
        [f"{{0 {a}, 1 {b}, 2 {c}}}" for a, b, c in VALUES],
    ),
    "cover sheet": workbook(about=[["Towns"], ["Year", 2024], ["Version", 3]], data=CELLS),
    "string views": saved(
        lambda to: (
            pq.write_table(
                pa.table(
                    {
                        name: pa.array(FRAME[name].astype(str).tolist(), pa.string_view())
                        for name in FRAME
                    }
                ),
                to,
            )
            if int(pa.__version__.split(".")[0]) > 20
            else FRAME.to_parquet(to)
        )
    ),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_table_gives_the_tidy_numbers_and_says_what_it_assumed(name):
    table, features, X = read(UNTIDY[name])
    assert (features.names, X.tolist()) == (NAMES, VALUES.tolist())
    assert table.notes or name.startswith(("JSON", "string")) or "ARFF" in name
    assert (table.n_rows > 12) == ("total" in name)


@pytest.mark.parametrize(
    "top",
    [
        '"Source","Bank",\n\n"Updated","2026-03-01",\n\ntown,2019,2020,2021,',
        "town,2010,2015,2020",
        "Towns,,,\nIn euros,2024,,\n,2021,2020,2019",
        "town,2020Q1,2020Q2,2020Q3",
    ],
)
def test_a_header_of_years_is_read(top):
    assert read(lines(top, ROWS))[2].tolist() == VALUES.tolist()


@pytest.mark.parametrize("header", ["town,70,300,15", "Ort,100,300,500", ",25,400,50"])
def test_other_numbers_as_names_get_a_question(header):
    with pytest.raises(InputError, match="--header"):
        read(lines(header, ROWS))
    assert read(lines(header, ROWS), header=True)[2].tolist() == VALUES.tolist()
    assert len(read(lines(header, ROWS), known_names=header.split(",")[1:])[2]) == 12


def test_units_need_no_header():
    assert read(spelt("{} m2", "{} kg", "{} km", header=False))[2].tolist() == VALUES.tolist()


def whole(low, high):
    return RNG.integers(low, high, 12)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("PLZ", whole(10_000, 99_999), "postcodes"),
        ("Código Postal", whole(1000, 52_999), "postcodes"),
        ("Téléphone", whole(6 * 10**8, 8 * 10**8), "telephone"),
        ("reach us at", [f"+{x}" for x in whole(10**10, 5 * 10**10)], "telephone"),
        ("x", 4155550100 + RNG.permutation(99)[:12], None),
        ("Kundennummer", whole(10_000, 99_999), "codes"),
        ("número de cliente", whole(10_000, 99_999), "codes"),
        ("invoiceNo", [50_001, 73_220] * 6, "codes"),
        ("Eröffnungsdatum", whole(36_000, 46_000), "dates"),
        ("joined", whole(44_000, 46_000), "dates"),
        ("earned", whole(20_000, 60_000), None),
        ("created", whole(16 * 10**8, 17 * 10**8), "dates"),
        ("room", [f"{x}{y}" for x, y in zip(whole(1, 30), "ABC" * 4, strict=True)], "text"),
        ("class", ["1st", "2nd", "3rd"] * 4, "text"),
        ("branch", [f"Shop {x}" for x in whole(1, 99)], "text"),
        ("street", [f"{x} High St" for x in whole(1, 99)], "text"),
        (
            "when",
            [f"{x} {y}" for x, y in zip(whole(1, 28), ["May", "June"] * 6, strict=True)],
            "text",
        ),
        ("note", [f"({x})" for x in whole(1, 4)], "text"),
        *(
            (name, whole(20_000, 60_000), None)
            for name in ("salary", "number of visitors", "data", "steps per day")
        ),
        *(
            (name, whole(0, 40), None)
            for name in ("phone calls", "no of rooms", "cp", "days since visit")
        ),
        ("lines of code", whole(10_000, 99_999), None),
        ("account balance", whole(1000, 9999), None),
        ("market cap", whole(10**9, 9 * 10**9), None),
        ("cod", whole(110_000, 530_000), "codes"),
        ("cod_municipio", whole(1_100_000, 5_300_000), "codes"),
        ("cod", whole(20, 900), None),  # Chemical oxygen demand.
        *(
            (name, [3, 1, 2] * 4, "codes")
            for name in ("store_id", "UserID", "patient", "Area code")
        ),
        *((name, [0, 1, 2] * 4, "classes") for name in ("target", "Class", "label", "group")),
        ("target", np.linspace(10.5, 99.5, 12), None),
        ("target", [100_000, 125_000] * 6, None),
        ("no of visitors", whole(10_000, 99_999), None),
        ("emp_no", whole(10_000, 99_999), "codes"),
        ("class size", [24, 31, 28] * 4, None),
        ("x", whole(10_000, 99_999), None),
        ("year", range(2001, 2013), "numbers the rows"),
        ("rank", RNG.permutation(12) + 1, "numbers the rows"),
        ("ticket", np.delete(np.arange(501, 514), 4), "numbers the rows"),
        ("x", ["07", *whole(4, 15)[1:]], None),
        ("x", ["07", *whole(10, 15)[1:]], None),
        ("x", ["07", "08", 5, *whole(4, 15)[3:]], None),
        ("x", ["01067", *whole(10_000, 99_999)[1:]], "leading zeros"),
        ("x", ["01", "07", "12"] * 4, "leading zeros"),
        ("x", ["0171", "030", "45"] * 4, "leading zeros"),
        ("term", ["1 month", "36 months", "60 months"] * 4, None),
    ],
)
def test_codes_and_text_are_left_out_but_measurements_are_not(name, values, reason):
    text = FRAME.assign(**{name: values}).to_csv(index=False)
    features = read(text)[1]
    assert reason in features.left_out[name] if reason else name in features.names
    if reason not in {None, "text"}:
        assert read(text, use=[name])[1].names == [name]


def test_row_numbers_are_known_when_points_group_their_thousands():
    text = FRAME.assign(ticket=[f"1.{n:03}" for n in range(12)]).to_csv(sep=";", decimal=",")
    assert read(text)[1].left_out["ticket"] == "numbers the rows"


@pytest.mark.parametrize(
    "units", [(" kg", " lb"), ("kg", "g"), (" €", " $"), ("K", "M"), ("%", ""), ("", "%")]
)
def test_mixed_units_are_an_error(units):
    text = spelt(lambda x: f"{x}{units[x > 90]}", PLAIN, PLAIN)
    with pytest.raises(InputError, match="'size' mixes units"):
        read(text, missing="skip")
    assert read(text, use=["cost"])[2].shape == (12, 1)


@pytest.mark.parametrize(("unit", "scale"), [("%", 0.01), (" ‰", 1), ("K", 1), (" mn", 1)])
def test_only_a_zero_may_lack_a_unit_that_multiplies(unit, scale):
    sizes = [f"{x}{unit}" for x in VALUES[1:, 0]]
    with pytest.raises(InputError, match=f"mixes units, as in '{sizes[0]}' and '43'"):
        read(FRAME.assign(size=["43", *sizes]).to_csv(index=False))
    X = read(FRAME.assign(size=["0", *sizes]).to_csv(index=False))[2]
    assert X[:, 0] == pytest.approx([0, *VALUES[1:, 0] * scale])


@pytest.mark.parametrize(
    "text",
    [
        lines(HEADER, "Metz,-,-,-", ROWS),
        lines(HEADER, "Metz,shut,shut,-", ROWS),
        lines(HEADER, ",NA,NA,NA", ROWS),
        lines(HEADER, ROWS, "Total,91.50,402.25,7.00"),  # The oil firm.
        lines(HEADER, ROWS, "Metz,,,"),
        lines(HEADER, ROWS, "Saint Jean de Luz,,,"),
        lines(HEADER, ROWS, "", "Metz,,,"),
        lines(HEADER, ROWS, ROWS[-1]),
        lines(HEADER, ROWS[0], ROWS[0], ROWS[1], ROWS[1]),
        lines(HEADER, ROWS[:2], total("Metz", slice(2)), ROWS[2:]),
        lines("t,y", [f"{t / 10},{t * 2.37:.3f}" for t in range(12)]),
        lines("a,b", [f"{2**i}.5,{3**i}" for i in range(12)]),
        lines("a,b", ["0,0"] * 6, ["1,3"], ["0,0"] * 5),
        lines("a\tb\tc", ["1.5\t\t3", "\t2\t4", "5\t6\t7", "9\t1\t"]),
    ],
)
def test_a_real_row_is_kept(text):
    table = read(text, missing="impute")[0]
    assert table.is_ordinary.sum() == len([*filter(None, text.splitlines())]) - 1


@pytest.mark.parametrize("law", ["poisson", "exponential", "pareto"])
@pytest.mark.full
def test_no_row_of_a_random_table_is_taken_for_a_total_or_a_header(law):
    rng = np.random.default_rng(0)
    for _ in range(150):
        X = getattr(rng, law)(1.5, (rng.integers(6, 80), rng.integers(2, 6))).round(rng.integers(3))
        text = pd.DataFrame(X).add_prefix("x").to_csv(index=False)
        assert len(reader.parse(text.encode(), Options()).totals) == 0


def test_what_is_left_out_can_be_kept():
    assert len(read(UNTIDY["subtotals"], keep_totals=True)[2]) == 16
    assert read(UNTIDY["notes"], "skip", skip_footer=0)[0].n_rows == 14
    assert len(read(TIDY, skip_footer=2)[2]) == 10


def test_the_columns_that_cost_rows_are_named():
    text = FRAME.assign(rare=[1.5, 2.5, *[":"] * 10], cost=[": c", *FRAME.cost[1:]]).to_csv(
        index=False
    )
    assert (
        "1 of 12 rows are left. The rows with a gap, by column: rare (10), cost (1)"
        in read(text, "skip")[0].notes[-1]
    )


def test_several_sheets_are_listed():
    table = read(workbook(about=[["Towns"]], north=CELLS, south=CELLS[:9]))[0]
    assert (table.n_rows, table.notes) == (
        12,
        ["Of the sheets north, south, the first was read (see --sheet)."],
    )


def test_a_formula_whose_result_is_empty_is_an_empty_cell():
    raw = workbook(data=[*CELLS, ["Metz", 1.5, '=""', 2.5]])
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'<c r="C14"', b'<c r="C14" t="str"'))
    with pytest.raises(InputError, match="'cost': the value is missing"):
        read(out.getvalue())


def test_nested_json_is_flattened():
    records = [{"at": {"x": x, "y": y}, "tags": ["a"], "ok": True} for x, y, _ in VALUES]
    table, features, _ = read(json.dumps(records))
    assert features.names == ["at.x", "at.y"]
    assert [column[0].as_py() for column in table.columns[2:]] == ['["a"]', "true"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[{"a": 1},\n{"a": }]', "not valid JSON: line 2"),
        ("[" * 200_000, "nested deeper"),
        ('{"a":' * 50 + "1" + "}" * 50, "nested deeper"),
        ('[{"a": 1, "b": ' + "[" * 50 + "]" * 50 + "}]", "nested deeper"),
        ('[{"a": ' + "9" * 5000 + "}]", "cannot be read"),
        ('[{"a": 1, "\\ud800": 2}]', "cannot be read"),
        (json.dumps([{f"key{i}": i} for i in range(200)]), "more cells than the limit"),
        (json.dumps({"a": RECORDS, "b": RECORDS[1:]}), "several tables, a, b"),
        (" " * 100 + json.dumps(RECORDS * 500), "limit for JSON"),
        ("[]", "empty"),
        ("@relation t\n@attribute a real\n@data\n{7 1}", "names no attribute"),
        ("@relation t\n@attribute a real\n@data\n1,2", "ragged"),
        ("@relation t\n" + "@attribute a real\n" * 200 + "@data\n" + "{}\n" * 2000, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_json_and_arff_are_named(text, cause, monkeypatch):
    monkeypatch.setattr(errors, "MAX_CELLS", 30_000)
    monkeypatch.setattr(errors, "MAX_JSON_BYTES", 300_000)
    with pytest.raises(InputError, match=cause):
        read(text)


LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text("a1 ", max_size=3)
NESTED = st.recursive(
    LEAVES, lambda x: st.lists(x) | st.dictionaries(st.sampled_from(["0", "data", "columns"]), x)
)


@given(NESTED.map(json.dumps) | st.text("0.,()-$ e%\t\n:kg*", max_size=40).map("x\ty\n".__add__))
def test_any_json_or_cells_are_read_or_refused_clearly(text):
    try:
        X = read(text, "impute")[2]
    except InputError:
        return
    assert np.isfinite(X).all()
