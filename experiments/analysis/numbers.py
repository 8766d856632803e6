"""Numbers as text."""

import math
import re

FEWEST_IN_GROUPS = 1e3
FEWEST_WITH_AN_EXPONENT = 1e6


def readable_form(size: float, usual: str) -> str:
    """Return the format for numbers of about this size. A large one has no use for decimals."""
    if size >= FEWEST_WITH_AN_EXPONENT:
        return ".3e"
    return ",.0f" if size >= FEWEST_IN_GROUPS else usual


def number(value: float, form: str = ".3f") -> str:
    """Format a number, with a dash for a missing one and no sign on a rounded zero."""
    if math.isnan(value):
        return "–"
    text = format(value, form).strip()
    return text.lstrip("+-").removesuffix("e+00") if _shows_zero(text) else text


def signed(value: float, form: str = ".3f") -> str:
    text = number(value, form)
    return f"+{text.lstrip('+')}" if value > 0 and not _shows_zero(text) else text


def _shows_zero(text: str) -> bool:
    return not re.search("[1-9]|inf", text)


def p_value(p: float, prefix: str = "") -> str:
    """Format a p-value. `prefix`, such as "= ", goes before one that is not just a bound."""
    return "< 0.001" if p < 0.001 else f"{prefix}{p:.3f}"
