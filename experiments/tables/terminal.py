"""Print tables."""

import io
import sys
from collections.abc import Sequence

import rich.box
import rich.table
from rich.console import Console
from rich.measure import Measurement
from rich.text import Text

from experiments.tables.grid import Section, Table


def print_any_character() -> None:
    """Have a character that the output's encoding lacks printed as an escape, and not refused."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def show(sections: Sequence[Section], notes: Sequence[str] = ()) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160  # No cell is folded in a log.
    unlimited = console.options.update_width(10_000)
    for section in sections:
        if not section.tables:
            continue
        if section.title:
            console.print(section.title, style="bold")
        for table in section.tables:
            shown = _drawn(table)
            if Measurement.get(console, unlimited, shown).maximum > console.width:
                shown.padding = (0, 0, 0, 1)  # Close the gaps before any cell is folded.
                shown.show_edge = False
                console.print("", shown, "")
            else:
                console.print(shown)
    for note in notes:
        console.print(note)


def _drawn(table: Table) -> rich.table.Table:
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False)
    header = [*(table.groups or table.header[:1]), *table.header[1:]]
    for index, title in enumerate(header):
        side = "left" if index < table.n_labels else "right"
        shown.add_column(Text(title), justify=side, overflow="fold")  # type: ignore[arg-type]
    for row in table.rows:
        shown.add_row(*(Text(cell.text, "bold" if cell.bold else "") for cell in row))
    return shown
