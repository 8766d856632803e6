"""Read CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile

from evtkmeans._files.errors import MAX_LINE_CHARACTERS, InputError, quoted
from evtkmeans._files.options import Options
from evtkmeans._files.parsing.header import Record
from evtkmeans._files.parsing.layout import HEAD_RECORDS, to_table
from evtkmeans._files.parsing.numbers import is_word, looks_numeric, number_in
from evtkmeans._files.table import Table

DELIMITERS = ("\t", ";", ",", "|")
SPACES = " "


def read_delimited(lines: Callable[[], Iterator[str]], options: Options) -> Table:
    """`lines` starts a new pass over the file at each call."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_CHARACTERS))
    below = islice(lines(), options.skip_rows or 0, None)
    head = list(islice(filter(str.strip, below), HEAD_RECORDS))
    if hint := re.fullmatch(r'"?sep=(.)"?', head[0].strip("\r\n") if head else ""):  # Excel's own.
        options = replace(options, delimiter=options.delimiter or hint[1])
    delimiter = options.delimiter or _find_delimiter(head, options)
    records = _records(lines(), delimiter, _pads_quotes(head, delimiter), options.skip_rows or 0)
    notes: list[str] = []
    if delimiter == "\t":
        split = [cells for cells in _split_head(head, "\t") if len(cells) > 1]
        records = _without_padding(records, split, notes)
    table = to_table(filter(lambda r: r[0] > 1, records) if hint else records, options)
    table.delimiter = delimiter
    table.notes += notes
    return table


def _without_padding(
    records: Iterator[Record], head: list[list[str]], notes: list[str]
) -> Iterator[Record]:
    """Take a run of tabs for one where it only aligns. In rows of one length, it marks a gap."""
    counts = Counter(sum(map(bool, cells)) for cells in head)
    width = max(counts, key=counts.__getitem__, default=0)
    lengths = {len(cells) for cells in head if sum(map(bool, cells)) == width}
    aligns = max(counts, default=0) == width and (len(lengths) > 1 or lengths == {width})
    for line, cells in records:
        if aligns and len(cells) > width and len(filled := [*filter(None, cells)]) == width:
            if not notes and cells[:width] != filled:
                notes.append(f"Runs of tabs, as in line {line}, were taken for single ones.")
            cells = filled
        yield line, cells


def _pads_quotes(head: list[str], delimiter: str) -> bool:
    mark = re.escape(delimiter)
    padded = rf'(?:^|{mark}) +"[^"]*" *(?:{mark}|$)|(?:^|{mark})"[^"]*" +(?:{mark}|$)'
    return any(re.search(padded, line.rstrip("\r\n")) for line in head)


def _records(lines: Iterable[str], delimiter: str, padded: bool, skip: int = 0) -> Iterator[Record]:
    lines = islice(lines, skip, None)
    if delimiter == SPACES:
        lines = (line.strip().removeprefix("# ").replace("\t", " ") + "\n" for line in lines)
        padded = True
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=padded, strict=not padded)
    line = skip + 1
    try:
        for cells in reader:
            yield line, cells
            line = skip + reader.line_num + 1
    except csv.Error as error:
        hint = "; if it is a title, pass --skip-rows" * (line <= skip + 3)
        raise InputError(f"line {line} has a stray or unclosed quotation mark{hint}") from error


def _split_head(head: list[str], delimiter: str) -> list[list[str]]:
    records = []
    with suppress(InputError):
        for _, cells in _records((line[:20_000] for line in head), delimiter, padded=True):
            records.append(cells)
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
            scores[delimiter] = sum(len(c) for cells in split for c in cells if is_number(c))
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
