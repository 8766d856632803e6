"""Read CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile

from evtkmeans._files.errors import MAX_LINE_CHARACTERS, InputError, SplittingError, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.header import Record
from evtkmeans._files.parsing.layout import HEAD_RECORDS, to_table
from evtkmeans._files.parsing.numbers import is_spelt_list, is_word, looks_numeric, number_in
from evtkmeans._files.parsing.splitting import SPACES, Splitter
from evtkmeans._files.table import Table

DELIMITERS = ("\t", ";", ",", "|")
SAMPLED_CHARACTERS = 20_000  # Of each line, in the search for the delimiter.


def read_delimited(lines: Callable[[], Iterator[str]], options: Options) -> Table:
    """`lines` starts a new pass over the file at each call."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    skip = options.skip_rows or 0
    head = list(islice(filter(str.strip, islice(lines(), skip, None)), HEAD_RECORDS))
    excel_hint = re.fullmatch(r'"?sep=(.)"?', head[0].strip("\r\n") if head else "")
    if excel_hint:
        options = replace(options, delimiter=options.delimiter or excel_hint[1])
        skip = max(skip, 1)
    splitter = Splitter(options.delimiter or _find_delimiter(head, options), head)

    def read(quoting: bool) -> Table:
        notes: list[str] = []
        records = splitter.records(islice(lines(), skip, None), skip + 1, quoting)
        if splitter.delimiter == "\t":
            records = _without_padding(records, _split_head(head, "\t"), notes)
        table = to_table(records, options)
        table.delimiter = splitter.delimiter
        table.notes += notes
        return table

    return _with_or_without_quoting(read, splitter)


def _with_or_without_quoting(read: Callable[[bool], Table], splitter: Splitter) -> Table:
    """Take quotation marks to enclose cells, unless the file is a whole table only without that.

    Many programs write text as it is, and a word or a title can start with a quotation mark.
    """
    outcome: Table | InputError
    try:
        outcome = read(True)
    except InputError as error:
        outcome = error
    # CSV has a standard, by which a stray mark is damage. Text split at tabs or spaces has none.
    may_be_stray = isinstance(outcome, SplittingError) and splitter.delimiter.isspace()
    is_suspect = splitter.swallowed or may_be_stray
    if is_suspect and not splitter.has_quoted_column:
        with suppress(InputError):
            table = read(False)
            table.notes.append(
                "Quotation marks were read as text: each line is a row without them."
            )
            return table
    if isinstance(outcome, InputError):
        raise outcome
    outcome.notes += [
        f"Warning: quotation marks make one row of lines {first} to {last}, though they look like "
        "several."
        for first, last in splitter.swallowed
    ]
    return outcome


def _without_padding(
    records: Iterator[Record], head: list[list[str]], notes: list[str]
) -> Iterator[Record]:
    """Take a run of tabs for one where it only aligns. In rows of one length, it marks a gap."""
    head = [cells for cells in head if len(cells) > 1]
    counts = Counter(map(_n_filled, head))
    width = max(counts, key=counts.__getitem__, default=0)
    lengths = {len(cells) for cells in head if _n_filled(cells) == width}
    aligns = max(counts, default=0) == width and (len(lengths) > 1 or lengths == {width})
    for line, cells in records:
        if aligns and len(cells) > width and _n_filled(cells) == width:
            filled = [cell for cell in cells if cell]
            if not notes and cells[:width] != filled:
                notes.append(f"Runs of tabs, as in line {line}, were taken for single ones.")
            cells = filled
        yield line, cells


def _n_filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _split_head(head: list[str], delimiter: str) -> list[list[str]]:
    head = [line[:SAMPLED_CHARACTERS] for line in head]
    splitter = Splitter(delimiter, head, is_lenient=True)
    records = []
    with suppress(InputError):
        for _, cells in splitter.records(head, 1, quoting=True):
            records.append(cells)
    if splitter.swallowed:
        return [splitter.literally(line) for line in head]
    return records


def _find_delimiter(head: list[str], options: Options) -> str:
    """Return the delimiter that leaves the most text in cells that are numbers."""
    scores: dict[str, int] = {}
    for delimiter in (*DELIMITERS, SPACES):
        records = _split_head(head, delimiter)
        split = [cells for cells in records if len(cells) > 1]
        # Spaces occur in any text, so against a real delimiter they must split all lines alike.
        outbid = delimiter == SPACES and scores and len(set(map(len, records))) > 1
        header_says_so = split and split[0] is records[0] and all(map(is_word, records[0]))
        is_decimal = delimiter == options.decimal and not header_says_so
        # Split at its spaces, any text yields pieces that could be numbers with units.
        is_number = looks_numeric if delimiter == SPACES else number_in
        if 2 * len(split) > len(records) and not is_decimal and not outbid:
            numbers = (c for cells in split for c in cells if is_number(c) or is_spelt_list(c))
            scores[delimiter] = sum(map(len, numbers))
    # With no score it is one column, or a comma is the delimiter and, in quotes, the decimal mark.
    usual = "," if any('"' in line for line in head) or options.decimal != "," else ";"
    best = max(scores, key=scores.__getitem__, default=usual)
    if best in {",", SPACES}:
        _check_not_one_column([line.strip() for line in head], best)
    return best


def _check_not_one_column(head: list[str], delimiter: str) -> None:
    """Refuse rows like 1,5 or 1 500, unless the header is plainly split in the same way."""
    top = list(takewhile(is_word, head))
    rows = head[len(top) :]
    doubtful = [row for row in rows if delimiter in row]
    if not top or not doubtful or any(map(is_word, rows)):
        return
    if delimiter == SPACES or delimiter not in top[-1].replace(", ", ""):
        raise InputError(
            f"{quoted(doubtful[0])} may be one number or two cells; pass --delimiter ';' "
            f"for one column or --delimiter {'space' if delimiter == SPACES else ','} for more"
        )
