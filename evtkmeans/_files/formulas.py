"""Keep text from being run as a formula when a spreadsheet opens a file that we wrote."""

import re

FORMULA_START = r"^\s*[=+\-@]"
# A signed number, or signs alone.
HARMLESS = "^\\s*(?:[+\\-]+|[+\\-][0-9.,'’ \xa0\u202f]+(?:[eE][+\\-]?[0-9]+)?%?)\\s*$"


def as_text(cell: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would take for a formula."""
    risky = re.match(FORMULA_START, cell) and not re.match(HARMLESS, cell)
    return f"'{cell}" if risky else cell
