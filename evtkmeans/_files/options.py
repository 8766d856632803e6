"""How a file is to be read. This imports nothing heavy, since the command's help needs it."""

from collections.abc import Sequence
from dataclasses import dataclass

POLICIES = ("error", "skip", "impute")  # For cells with no number.


@dataclass(frozen=True)
class Options:
    """Each settles something that is otherwise detected."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    sheet: str | None = None
    skip_footer: int | None = None
    keep_totals: bool = False
    orient: str | None = None
    na_values: Sequence[str] = ()
    known_names: Sequence[str] = ()  # A model's columns: a first row that has them is the header.
