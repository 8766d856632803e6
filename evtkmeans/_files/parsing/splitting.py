"""Split lines into cells, and notice where a quotation mark swallows rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from evtkmeans._files.errors import SplittingError
from evtkmeans._files.parsing.header import Record
from evtkmeans._files.parsing.numbers import looks_numeric

SPACES = " "


class Splitter:
    """Splits the lines of a file at `delimiter`. Its first lines, `head`, show what a row is like.

    A lenient one allows spaces around a quoted cell, and so cannot tell a stray quotation mark.
    """

    def __init__(self, delimiter: str, head: list[str], is_lenient: bool = False) -> None:
        self.delimiter = delimiter
        self.swallowed: list[tuple[int, int]] = []  # The first and last lines of each such record.
        self._is_lenient = is_lenient or delimiter == SPACES or _pads_quotes(head, delimiter)
        split = [self.literally(line) for line in head]
        widths = Counter(map(len, split))
        self._width = max(widths, key=lambda width: (widths[width], width), default=0)
        full_rows = [cells for cells in split if len(cells) == self._width]
        self._columns = list(zip(*full_rows, strict=True))

    def literally(self, line: str) -> list[str]:
        """Return a line's cells, with quotation marks as ordinary characters."""
        if self.delimiter == SPACES:
            return re.findall("[^ \t\r\n]+", line)
        return line.rstrip("\r\n").split(self.delimiter)

    def records(self, lines: Iterable[str], first_line: int, quoting: bool) -> Iterator[Record]:
        """Yield each record. With `quoting`, a cell in quotation marks may span several lines."""
        if self.delimiter == SPACES:
            lines = map(self._tidied, lines)
        if quoting:
            return self._quoted_records(lines, first_line)
        return enumerate(map(self.literally, lines), first_line)

    @property
    def has_quoted_column(self) -> bool:
        """Whether most cells of some column are enclosed, as by a program that quotes them."""
        return any(
            2 * sum(bool(re.fullmatch(r'\s*".*"\s*', cell)) for cell in column) > len(column)
            for column in self._columns
        )

    def _quoted_records(self, lines: Iterable[str], line: int) -> Iterator[Record]:
        taken: list[str] = []  # The lines of the record that is being read.

        def remembered() -> Iterator[str]:
            for text in lines:
                taken.append(text)
                yield text

        lenient = self._is_lenient
        reader = csv.reader(
            remembered(), delimiter=self.delimiter, skipinitialspace=lenient, strict=not lenient
        )
        start = line
        try:
            for cells in reader:
                if len(taken) > 1 and sum(map(self._is_row, taken)) > 1:
                    self.swallowed.append((line, line + len(taken) - 1))
                elif lenient and len(cells) < self._width and self._is_row(taken[0]):
                    self._check_closed(taken, line)
                yield line, cells
                line += len(taken)
                taken.clear()
        except csv.Error as error:
            hint = "; if it is a title, pass --skip-rows" if line < start + 3 else ""
            message = f"line {line} has a stray or unclosed quotation mark{hint}"
            raise SplittingError(message) from error

    def _check_closed(self, taken: list[str], line: int) -> None:
        """A lenient reader lets the file end inside a cell, and the row would pass for a note."""
        if "".join(taken).count('"') % 2:
            raise SplittingError(f"line {line} has a stray or unclosed quotation mark")

    def _is_row(self, line: str) -> bool:
        """Tell whether a line alone has a row's cells, and most of its numbers in their places."""
        cells = self.literally(line)
        if len(cells) != self._width or not self._numeric:
            return False
        return 2 * sum(looks_numeric(cells[place]) for place in self._numeric) > len(self._numeric)

    @cached_property
    def _numeric(self) -> list[int]:
        return [
            place
            for place, column in enumerate(self._columns)
            if 2 * sum(map(looks_numeric, column)) >= len(column)
        ]

    def _tidied(self, line: str) -> str:
        """NumPy starts its header with a `#`. At the start of a whole row, that is a word."""
        line = line.strip(" \t\r\n").replace("\t", " ")
        if line.startswith("# ") and not self._is_row(line):
            line = line.removeprefix("# ")
        return line + "\n"


def _pads_quotes(head: list[str], delimiter: str) -> bool:
    mark = re.escape(delimiter)
    padded = rf'(?:^|{mark}) +"[^"]*" *(?:{mark}|$)|(?:^|{mark})"[^"]*" +(?:{mark}|$)'
    return any(re.search(padded, line.rstrip("\r\n")) for line in head)
