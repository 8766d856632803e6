"""Write tables as a LaTeX document, from which a `tabular` can be copied."""

from collections.abc import Sequence

from experiments.tables.grid import Cell, Section, Table
from experiments.tables.latex_text import escape

PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=10mm]{geometry}
\usepackage{booktabs}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{2pt}
\pagestyle{empty}
\begin{document}"""

LONG_CELL = 24  # Four cells longer than this need the smallest type.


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
