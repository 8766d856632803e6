"""Every data line of a delimited file becomes a row, or is named in a message."""

import csv
import io
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import mmwrite

from evtkmeans._files import reader
from evtkmeans._files.columns.features import choose_features
from evtkmeans._files.errors import InputError
from evtkmeans._files.options import Options

VALUES = np.random.default_rng(0).normal(size=(30, 3)).round(4)
NUMBERS = [[f"{value:.4f}" for value in row] for row in VALUES]
WORDS = [f"w{'abcdef'[i // 6]}{'abcdef'[i % 6]}" for i in range(30)]
AWKWARD = st.text(
    st.sampled_from([*'"""\'#,;|\t \\ab1.-%', "\xa0", "\x85", "\u2028", "é"]), max_size=6
)


def parsed(text, **options):
    return reader.parse(text if isinstance(text, bytes) else text.encode(), Options(**options))


def unquoted(words, delimiter, place=0):
    rows = [[*row[:place], word, *row[place:]] for word, row in zip(words, NUMBERS, strict=True)]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def lines_named(messages):
    spans = re.findall(r"[Ll]ines? (\d+)(?: to (\d+))?", " ".join(messages))
    return {line for first, last in spans for line in range(int(first), int(last or first) + 1)}


def check_no_line_is_lost(text, data_lines):
    try:
        table = parsed(text)
        is_told = set(data_lines) <= {*table.lines.tolist(), *lines_named(table.notes)}
    except InputError as error:
        is_told = bool(lines_named([str(error)])) or "pass --" in str(error)
    assert is_told


FILES = {
    "changes": st.dictionaries(st.integers(0, 29), AWKWARD, max_size=6),
    "delimiter": st.sampled_from(",;|\t "),
    "place": st.integers(0, 3),
    "has_header": st.booleans(),
}


@settings(max_examples=120)
@given(**FILES)
def test_no_line_is_lost_whatever_its_text_holds(changes, delimiter, place, has_header):
    words = [changes.get(row, word) for row, word in enumerate(WORDS)]
    header = delimiter.join("abcd") + "\n" if has_header else ""
    first = 2 if has_header else 1
    check_no_line_is_lost(header + unquoted(words, delimiter, place), range(first, first + 30))


@given(
    st.dictionaries(st.integers(0, 29), st.lists(AWKWARD, min_size=1, max_size=3), max_size=6),
    st.sampled_from(",;\t"),
    st.integers(0, 3),
)
def test_cells_that_are_properly_quoted_read_as_they_were_written(changes, delimiter, place):
    words = ["x" + "\n".join(changes.get(row, [word])) for row, word in enumerate(WORDS)]
    rows = [[*row[:place], word, *row[place:]] for word, row in zip(words, NUMBERS, strict=True)]
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows([[*"abcd"], *rows])
    assert parsed(file.getvalue()).columns[place].to_pylist() == words


@pytest.mark.parametrize("delimiter", [" ", "\t"])
@pytest.mark.parametrize(
    "changes",
    [
        {5: '"Hello', 20: 'there."'},
        {5: '"'},
        {0: '"'},
        {29: '"'},
        {3: '"', 4: '"'},
        {0: "#", 9: "#"},
    ],
    ids=str,
)
def test_marks_in_words_are_text(changes, delimiter):
    words = [changes.get(row, word) for row, word in enumerate(WORDS)]
    table = parsed(unquoted(words, delimiter))
    assert table.columns[0].to_pylist() == words
    np.testing.assert_array_equal(choose_features(table).X, VALUES)


def test_in_csv_a_pair_of_marks_takes_no_rows_and_a_lone_one_is_named():
    words = [*WORDS[:5], '"Hello', *WORDS[6:]]
    with pytest.raises(InputError, match="line 6 has a stray"):
        parsed(unquoted(words, ","))
    words[20] = 'there"'
    assert parsed(unquoted(words, ",")).columns[0].to_pylist() == words


def test_rows_that_a_mark_swallows_among_quoted_cells_are_named():
    words = [{2: '"a, b"', 5: '"Hello', 8: 'there"'}.get(row, x) for row, x in enumerate(WORDS)]
    assert "one row of lines 6 to 9" in parsed(unquoted(words, ",")).notes[-1]


def test_the_counts_above_word_vectors_are_left_out():
    table = parsed("30 3\n" + unquoted(WORDS, " "))
    assert table.columns[0].to_pylist() == WORDS
    assert lines_named(table.notes) == {1}


@pytest.mark.parametrize(
    "between",
    ["\npage,users\n", "page,users\n", "\n# Users\n# 2024\npage,users\n", "Users,\npage,views\n"],
)
def test_a_second_table_is_refused_by_its_line(between):
    rows = "".join(f"{word},{row[0]}\n" for word, row in zip(WORDS, NUMBERS, strict=True))
    between = "\n" + between if between.startswith("Users") else between
    line = 33 if between.startswith("\n") else 32
    with pytest.raises(InputError, match=f"a second table starts at line {line}"):
        parsed(f"page,views\n{rows}{between}{rows}")
    assert parsed(f"page,views\n{rows}\n{rows}page,views\n{rows}").n_rows == 91


@pytest.mark.parametrize("write", [mmwrite, sparse.save_npz])
def test_a_sparse_matrix_stays_sparse(write):
    matrix = sparse.csr_array(np.where(VALUES > 0, VALUES, 0))
    file = io.BytesIO()
    write(file, matrix)
    X = choose_features(parsed(file.getvalue())).X
    assert sparse.issparse(X)
    np.testing.assert_array_equal(X.toarray(), matrix.toarray())
    with pytest.raises(InputError):
        parsed(file.getvalue()[:-200])


@pytest.mark.parametrize(
    "values", [np.arange(30) // 2 + 1, 900 - np.arange(30) ** 2, np.arange(30) % 10 * 517 + 3]
)
def test_a_table_that_is_sorted_by_whole_numbers_keeps_them(values):
    shuffled = np.random.default_rng(0).permutation(values)
    rows = (f"{x},{x + 5},{y}\n" for x, y in zip(values, shuffled, strict=True))
    table = parsed("first,last,count\n" + "".join(rows))
    assert (choose_features(table).names, table.notes) == (["first", "last", "count"], [])


@pytest.mark.parametrize("text", ["What does that mean?", "I paid the total twice last week"])
@pytest.mark.parametrize("row", [7, 29])
def test_a_sentence_is_not_named_like_a_total(text, row):
    words = [text if place == row else word for place, word in enumerate(WORDS)]
    assert parsed("a,b,c,d\n" + unquoted(words, ",")).notes == []
