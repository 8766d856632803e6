"""Refuse a file in which a second table starts under the first, since its measures differ."""

from collections.abc import Iterator, Sequence

from evtkmeans._files.errors import InputError, quoted
from evtkmeans._files.parsing.header import Record, used
from evtkmeans._files.parsing.numbers import is_word, number_in

MOST_HEADING_RECORDS = 20


def of_one_table(
    records: Iterator[Record], titles: list[str], na_values: Sequence[str]
) -> Iterator[Record]:
    """Yield the records under the header `titles`, and fail at the header of another table.

    That is sought after an empty line, and where a record starts as the first header does.
    """
    heading: list[Record] = []  # The records since such a place, none of which is a row.
    previous, spacing = None, None
    for record in records:
        line, cells = record
        is_apart = False
        if previous is not None:
            step = line - previous[0]
            is_apart = step > (spacing or step) and step > _lines_in(previous[1])
            spacing = min(spacing or step, step)
        previous = record
        starts_alike = bool(titles[0]) and cells[0] == titles[0]
        if heading or is_apart or starts_alike:
            is_row = not (is_apart and starts_alike) and _holds_numbers(cells, titles)
            if not is_row and len(heading) < MOST_HEADING_RECORDS:
                heading.append(record)
                continue
        if heading:
            _refuse_a_header(heading, titles, na_values)
            yield from heading
            heading = []
        yield record
    yield from heading


def _lines_in(cells: list[str]) -> int:
    return 1 + sum(cell.count("\n") for cell in cells)


def _holds_numbers(cells: list[str], titles: list[str]) -> bool:
    return used(cells) > 1 and cells != titles and any(map(number_in, cells))


def _refuse_a_header(heading: list[Record], titles: list[str], na_values: Sequence[str]) -> None:
    for line, cells in heading:
        names = [cell.strip() for cell in cells if cell.strip()]
        if cells == titles:
            # Repeated without a heading of its own, it only shows that files were joined.
            is_header = line > heading[0][0]
        elif len(names) > 1 and len(set(names)) == len(names):
            are_words = all(is_word(name) and name not in na_values for name in names)
            is_header = are_words or (cells[0] == titles[0] and any(map(number_in, names)))
        else:
            is_header = False
        if is_header:
            raise InputError(
                f"a second table starts at line {heading[0][0]}, with the header "
                f"{quoted(', '.join(names))} in line {line}; save each table in a file of its own"
            )
