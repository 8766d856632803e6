"""Write text and tables as LaTeX, and as a document from which a `tabular` can be copied."""

import functools
import re
import sys
from collections.abc import Callable, Sequence

import pandas as pd
from pylatexenc import latexencode

from experiments.tables.grid import Cell, Section, Table

PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=10mm]{geometry}
\usepackage{booktabs}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{2pt}
\pagestyle{empty}
\begin{document}"""

LONG_CELL = 24  # Four cells longer than this need the smallest type.

# pylatexenc has commands for far more than these, but they need packages that a paper may not load.
_BASIC = re.compile("[ -ſΑ-Ωα-ω–—‘’“”…−≈≠≤≥]")  # noqa: RUF001
_NEED_FONTENC = "«»ÐÞðþĄąĐđĘęĮįŉŊŋŲų"  # So do these few of that range.
_OWN_RULES = {
    "[": "{[}",  # After a line break, a bracket or a star would be read as its argument.
    "*": "{*}",
    "|": r"\textbar",  # The basic fonts have a dash in its place.
    "\x7f": "(U+007F)",  # pylatexenc takes this control character for printable.
    "†": r"$\dagger$",  # As text, it may come from a bitmap font.
    "‡": r"$\ddagger$",
}


def escape(text: str) -> str:
    """Return what pdfLaTeX sets as this text, with no further package."""
    return _encoder().unicode_to_latex(" ".join(text.split()))


@functools.cache
def _encoder() -> latexencode.UnicodeToLatexEncoder:
    commands = {
        code: command
        for code, command in latexencode.get_builtin_uni2latex_dict().items()
        if _BASIC.match(chr(code)) and chr(code) not in _NEED_FONTENC
    }
    commands |= {ord(character): command for character, command in _OWN_RULES.items()}
    rule = latexencode.UnicodeToLatexConversionRule(latexencode.RULE_DICT, commands)
    return latexencode.UnicodeToLatexEncoder(
        conversion_rules=[rule],
        # pylatexenc reads this function's signature, and fails on that of a cached one.
        unknown_char_policy=lambda character: _code_point(character),
        unknown_char_warning=False,
    )


@functools.cache  # So each warning is given once.
def _code_point(character: str) -> str:
    code = f"(U+{ord(character):04X})"
    print(
        f"LaTeX's basic fonts lack {character!r}, so the .tex files have {code} in its place. "
        "An algorithm's about.latex can give another label.",
        file=sys.stderr,
    )
    return code


def numbers(text: str) -> str:
    """Escape a cell of numbers, with true minus signs and powers of ten."""
    escaped = escape(re.sub(r"(?<!\w)-(?=[\d.])", "−", text))
    return re.sub(r"(?<=\d)[eE]([+-]\d+)", lambda power: _power_of_ten(int(power[1])), escaped)


def _power_of_ten(exponent: int) -> str:
    return rf"${{\cdot}}10^{{{exponent}}}$" if exponent else ""


def _row_texts(table: Table) -> list[list[str]]:
    """Return each cell as LaTeX."""
    return [
        [_cell_text(cell, is_a_label=place < table.n_labels) for place, cell in enumerate(row)]
        for row in table.rows
    ]


def tabular(table: Table, heading: Callable[[str], str] = escape, margin: str = "") -> str:
    """`heading` writes the headings, and `margin` is what stands at each side."""
    columns = pd.Index(map(heading, table.header))
    if table.groups:
        above = [escape(group) for group in table.groups for _ in range(table.span)]
        columns = pd.MultiIndex.from_arrays([[""] * table.n_labels + above, columns])
    frame = pd.DataFrame(_row_texts(table), columns=columns)
    sides = "l" * table.n_labels + "r" * (len(table.header) - table.n_labels)
    styler = frame.style.hide(axis="index")
    text = styler.to_latex(column_format=margin + sides + margin, hrules=True, multicol_align="c")
    return text.rstrip()


def _cell_text(cell: Cell, is_a_label: bool) -> str:
    text = escape(cell.text) if is_a_label else numbers(cell.text)
    return bold(text) if cell.bold else text


def bold(text: str) -> str:
    return rf"\textbf{{\boldmath {text}}}" if "$" in text else rf"\textbf{{{text}}}"


def document(sections: Sequence[Section]) -> str:
    parts = [PREAMBLE]
    for section in sections:
        if section.tables:
            parts += [rf"\section*{{{escape(section.title)}}}", r"\scriptsize"]
            parts += [*map(_sized, section.tables), *map(escape, section.notes)]
    return "\n\n".join([*parts, r"\end{document}"]) + "\n"


def _sized(table: Table) -> str:
    longest = max((len(cell.text) for row in table.rows for cell in row[1:]), default=0)
    size, overhang = r"\scriptsize", ""
    if table.groups and longest > LONG_CELL:
        # There is no smaller type, so a row of bold cells may reach into the margin.
        size, overhang = r"\tiny", r"\kern-22pt"
    return rf"{{{size}{tabular(table)}{overhang}}}\par\smallskip"
