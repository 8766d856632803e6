"""Text is read in its encoding, and written back in it."""

import io
import sys
from pathlib import Path

import pandas as pd
import pytest

from evtkmeans._command.main import main
from evtkmeans._files import reader
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options
from evtkmeans._files.writer import write_delimited

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
MARKS = pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["no mark", "mark"])
OTHERS = [
    ("cp1250", "Łódź"),
    ("cp1251", "Москва"),
    ("cp1253", "Αθήνα"),
    ("cp1254", "Eskişehir"),
    ("gbk", "北京"),
    ("euc_kr", "서울"),
    ("mac_roman", "Köln"),
]


def text_with(word):
    return f"name,x,y\n{word},0.5,1.25\nBo,1.5,2.5\nCy,8.5,7.75\nDi,9.5,9.25\n"


def parse(raw, **options):
    return reader.parse(raw, Options(**options))


def written(table, **settings):
    file = io.BytesIO()
    write_delimited(table, file, **settings)
    return file.getvalue()


@MARKS
@pytest.mark.parametrize("encoding", UNICODE)
def test_unicode_is_recognised_and_written_back(encoding, mark):
    raw = (mark + text_with("Łódź 東京")).encode(encoding)
    table = parse(raw)
    assert (table.titles[0], table.columns[0][0].as_py()) == ("name", "Łódź 東京")
    assert bool(table.notes) == (encoding != "utf-8")
    assert written(table) == raw
    assert written(table, is_shown=True) == text_with("Łódź 東京").encode()


@pytest.mark.parametrize(
    "word", ["m²", "£", "5 °C", "Café", "España", "Größe", "CONCEIÇÃO", "ÄÄNEKOSKI", "Davíð"]
)
def test_a_western_table_of_one_word_is_read_as_western(word):
    table = parse(text_with(word).encode("cp1252"))
    assert table.columns[0][0].as_py() == word
    assert "read as cp1252" in table.notes[0]
    assert "--encoding" in table.notes[0]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_an_only_accent_may_be_in_the_last_row(encoding):
    text = "name,x\n" + ("a" * 100 + ",1.5\n") * 10_000 + "Café,2.5\n"
    assert parse(text.encode(encoding)).columns[0][-1].as_py() == "Café"


@pytest.mark.parametrize(("encoding", "word"), OTHERS)
def test_a_wrong_guess_changes_no_byte_and_the_option_gives_the_letters(encoding, word):
    raw = text_with(word).encode(encoding)
    assert written(parse(raw)) == raw
    table = parse(raw, encoding=encoding)
    assert (table.columns[0][0].as_py(), table.notes) == (word, [])
    assert written(table) == raw


@MARKS
@pytest.mark.parametrize("encoding", ["UTF8", "utf-8-sig"])
def test_the_mark_follows_the_file_and_not_the_option(encoding, mark):
    raw = (mark + text_with("Zoë")).encode()
    assert written(parse(raw, encoding=encoding)) == raw


@pytest.mark.parametrize("text", [text_with("、"), '[{"name": "、", "x": 1.5}]'])
def test_text_that_fits_no_candidate_asks_for_its_encoding(text):
    with pytest.raises(InputError, match="pass its --encoding"):
        parse(text.encode("shift_jis"))


def test_control_characters_leave_a_file_text():
    plain = text_with("Al").encode()
    assert written(parse(plain + b"\x1a")) == plain
    controls = plain.replace(b",", b"\x01")
    assert written(parse(controls, delimiter="\x01")) == controls


def test_an_escape_in_json_can_always_be_written():
    assert written(parse(rb'[{"name": "\u0142", "x": 1.5}]')) == "name,x\nł,1.5\n".encode()
    western = '[{"name": "é\\u0142", "x": 1.5}]'.encode("cp1252")
    assert written(parse(western)) == b"name,x\n\xe9\\u0142,1.5\n"


def test_a_transposed_table_keeps_its_encoding():
    table = parse(("\ufeff" + text_with("Zoë")).encode("utf-16-be"), transpose=True)
    assert written(table).startswith("\ufeffcolumn,Zoë,Bo".encode("utf-16-be"))


@pytest.mark.parametrize(("encoding", "mark"), [("cp1252", ""), ("utf-16-be", "\ufeff")])
def test_both_commands_write_as_the_input_is_written(command, monkeypatch, encoding, mark):
    Path("in.csv").write_bytes((mark + text_with("Zoë")).encode(encoding))
    command("cluster in.csv -k 2 --save model.json -o out.csv")
    out = Path("out.csv").read_bytes()
    start = mark + "name,x,y,cluster,covering_probability\nZoë,0.5,1.25,"
    assert out.startswith(start.encode(encoding))

    command("predict model.json in.csv -o out.parquet")
    assert pd.read_parquet("out.parquet")["name"][0] == "Zoë"

    piped = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(piped))
    assert main(["predict", "model.json", "in.csv"]) == 0
    assert piped.getvalue() == out
