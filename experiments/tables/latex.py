"""Write tables as a LaTeX document, from which a `tabular` can be copied."""

import unicodedata
from collections.abc import Sequence

from experiments.tables.grid import Cell, Section, Table

PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=10mm]{geometry}
\usepackage{booktabs}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{2pt}
\pagestyle{empty}
\begin{document}"""

LONG_CELL = 24  # Four cells longer than this need the smallest type.

_SPECIAL = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After a line break, a bracket or a star would be read as its argument.
    "*": "{*}",
    "±": r"$\pm$",
    "≠": r"${\neq}$",
    "×": r"$\times$",
    "–": "--",
    "−": "$-$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
}


def escape(text: str) -> str:
    characters = " ".join(text.split())
    return "".join(_SPECIAL.get(character) or _printable(character) for character in characters)


def _printable(character: str) -> str:
    """Keep what pdfLaTeX's basic fonts can set, and name the rest by its code point."""
    letter = unicodedata.normalize("NFD", character)[0]
    if character.isprintable() and letter.isascii():
        return character if ord(character) < 256 else _SPECIAL.get(letter, letter)
    return f"(U+{ord(character):04X})"


def _tabular(table: Table) -> str:
    columns = "l" * table.n_labels + "r" * (len(table.header) - table.n_labels)
    longest = max((len(cell.text) for row in table.rows for cell in row[1:]), default=0)
    size = r"\scriptsize"
    overhang = ""
    if table.groups and longest > LONG_CELL:
        size = r"\tiny"
        # There is no smaller type, so a row of bold cells may reach into the margin.
        overhang = r"\kern-22pt"
    lines = [rf"{{{size}\begin{{tabular}}{{{columns}}}", r"\toprule"]
    if table.groups:
        spans = [rf"\multicolumn{{{table.span}}}{{c}}{{{escape(name)}}}" for name in table.groups]
        lines.append(" & ".join([""] * table.n_labels + spans) + r" \\")
    lines += [" & ".join(map(escape, table.header)) + r" \\", r"\midrule"]
    for row in table.rows:
        lines.append(" & ".join(map(_cell_text, row)) + r" \\")
    return "\n".join([*lines, r"\bottomrule", rf"\end{{tabular}}{overhang}}}\par\smallskip"])


def _cell_text(cell: Cell) -> str:
    text = escape(cell.text)
    return rf"\textbf{{{text}}}" if cell.bold else text


def document(sections: Sequence[Section]) -> str:
    parts = [PREAMBLE]
    for section in sections:
        if section.tables:
            parts += [rf"\section*{{{escape(section.title)}}}", r"\scriptsize"]
            parts += [*map(_tabular, section.tables), *map(escape, section.notes)]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"
