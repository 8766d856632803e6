"""Write tables as Markdown, and read them back."""

import re
from collections.abc import Sequence

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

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
            parts += [*map(escape, section.key), *map(table_text, section.tables)]
            parts += map(escape, section.notes)
    return "\n\n".join(parts) + "\n"


def sections_in(page: str) -> list[Section]:
    """Return a page's headings, each with the tables and the paragraphs below it."""
    sections = [Section("", [])]
    for block in SyntaxTreeNode(MarkdownIt("js-default").parse(page)).children:
        if block.type == "heading":
            sections.append(Section(_text_in(block), []))
        elif block.type == "table":
            sections[-1].tables.append(_table_in(block))
        elif sections[-1].tables:
            sections[-1].notes.append(_text_in(block))
        else:
            sections[-1].key.append(_text_in(block))
    return [section for section in sections if section.tables]


def _table_in(block: SyntaxTreeNode) -> Table:
    header, *rows = (node.children for node in block.walk() if node.type == "tr")
    n_labels = sum(cell.attrs.get("style") == "text-align:left" for cell in header)
    titles = [_text_in(cell) for cell in header]
    return Table(titles, [[_cell_in(cell) for cell in row] for row in rows], n_labels=n_labels)


def _cell_in(block: SyntaxTreeNode) -> Cell:
    return Cell(_text_in(block), bold=any(node.type == "strong" for node in block.walk()))


def _text_in(block: SyntaxTreeNode) -> str:
    leaves = (node for node in block.walk() if not node.children)
    return "".join(" " if leaf.type == "softbreak" else leaf.content for leaf in leaves)
