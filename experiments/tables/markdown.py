"""Write tables as Markdown."""

import re
from collections.abc import Sequence

from experiments.tables.grid import Cell, Section, Table


def escape(text: str) -> str:
    # An underscore inside a word, and a bracket that no link follows, mean nothing.
    marked = re.sub(r"[\\`*|$~]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])", r"\\\g<0>", text)
    marked = marked.replace("&", "&amp;")
    marked = re.sub(r"<(?! )", "&lt;", marked)
    return " ".join(marked.split())


def _cell_text(cell: Cell) -> str:
    text = escape(cell.text)
    return f"**{text}**" if cell.bold else text


def table_text(table: Table) -> str:
    header = list(table.header)
    for index, group in enumerate(table.groups):
        column = table.n_labels + index * table.span
        header[column] = f"{group}: {header[column]}"
    rule = [":--"] * table.n_labels + ["--:"] * (len(header) - table.n_labels)
    body = [map(_cell_text, row) for row in table.rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in [map(escape, header), rule, *body])


def document(sections: Sequence[Section]) -> str:
    """Return a page whose title is that of the first section."""
    parts = []
    for index, section in enumerate(sections):
        if section.tables:
            level = "#" if index == 0 else "##"
            parts.append(f"{level} {escape(section.title)}")
            parts += [*map(table_text, section.tables), *map(escape, section.notes)]
    return "\n\n".join(parts) + "\n"
