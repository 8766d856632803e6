"""A table, apart from how it is written."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cell:
    """`tone` is a verdict or an outcome, which a page may show as a colour."""

    text: str
    bold: bool = False
    tone: str = ""


@dataclass(frozen=True)
class Table:
    """The first `n_labels` columns hold names. `groups` are equal spans over the others."""

    header: list[str]
    rows: list[list[Cell]]
    groups: list[str] = field(default_factory=list)
    n_labels: int = 1

    @property
    def span(self) -> int:
        """The number of columns in a group."""
        return (len(self.header) - self.n_labels) // len(self.groups)


@dataclass(frozen=True)
class Section:
    """Tables under one heading, with the notes that go below them, and any key above them."""

    title: str
    tables: list[Table]
    notes: list[str] = field(default_factory=list)
    key: list[str] = field(default_factory=list)
