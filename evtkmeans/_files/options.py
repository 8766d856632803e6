"""Each option for reading a file, for the command and for `dataset=file` alike.

This imports nothing heavy, since the command's help needs it.
"""

import re
from argparse import ArgumentTypeError, BooleanOptionalAction
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from evtkmeans._files.errors import InputError

READING = "reading (each is detected unless given)"
COLUMNS = "columns"
NO_CODES = "none"  # Among `na_values`, it says that no other number stands for a missing one.


def whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch("[0-9]{1,10}", text) or not least <= int(text) < 2**32:
            raise ArgumentTypeError(f"{text!r} is not a whole number from {least} to 2**32 - 1")
        return int(text)

    return parse


def _delimiter(text: str) -> str:
    mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
    if len(mark) != 1 or mark in '"\r\n':
        raise ArgumentTypeError(f"{text!r} is not one character, `tab` or `space`")
    return mark


def _values(text: str) -> list[str]:
    return [value.strip() for value in text.split(",")]


def _option(default: Any, meaning: str, group: str = READING, **for_argparse: Any) -> Any:
    return field(default=default, metadata={"group": group, "help": meaning, **for_argparse})


@dataclass(frozen=True)
class Options:
    """How a file is to be read, and which of its columns are clustered."""

    columns: Sequence[str] | None = _option(
        None, "use just these (default: all measurements)", COLUMNS, action="append", metavar="A,B"
    )
    ignore: Sequence[str] = _option((), "leave these out", COLUMNS, action="append", metavar="A,B")
    categories: bool = _option(
        False, "use text columns of few values too", COLUMNS, action="store_true"
    )
    log: bool = _option(False, "take logarithms of skewed columns", COLUMNS, action="store_true")

    transpose: bool = _option(
        False,
        "cluster the file's columns, not its rows (default: no, or as the model was made)",
        action=BooleanOptionalAction,
    )
    missing: str = _option(
        "error",
        "for cells with no number (default: error, or as the model was made)",
        choices=["error", "skip", "impute"],
    )
    na_values: Sequence[str] = _option(
        (),
        f"more values that mean missing, such as -99,n.d.; `{NO_CODES}` detects no codes",
        action="extend",
        type=_values,
        metavar="A,B",
    )
    header: bool | None = _option(
        None, "whether the first row holds names", action=BooleanOptionalAction
    )
    skip_rows: int | None = _option(None, "lines above the table", type=whole(0), metavar="N")
    skip_footer: int | None = _option(
        None, "lines of notes under the table", type=whole(0), metavar="N"
    )
    keep_totals: bool = _option(
        False, "cluster rows that are sums of others too", action="store_true"
    )
    delimiter: str | None = _option(
        None, "one character, `tab` or `space`", type=_delimiter, metavar="C"
    )
    decimal: str | None = _option(None, "the decimal mark, . or ,", choices=[".", ","], metavar="C")
    encoding: str | None = _option(None, "such as cp1250 or shift_jis", metavar="NAME")
    sheet: str | None = _option(
        None, "the sheet of a workbook, or the key of a JSON table", metavar="NAME"
    )
    orient: str | None = _option(
        None, "what the keys of a JSON object or an .npz name", choices=["columns", "index"]
    )

    known_names: Sequence[str] = ()  # A model's columns, which settle doubts about the layout.

    @classmethod
    def of_settings(cls, settings: dict[str, Any]) -> Self:
        """Take a config's values, and check them as the command line checks its own."""
        if unknown := settings.keys() - DECLARED.keys():
            raise InputError(f"{min(unknown)} is none of its settings: {', '.join(DECLARED)}")
        given = {name: value for name, value in settings.items() if value is not None}
        return cls(**{name: _checked(name, value) for name, value in given.items()})


DECLARED = {option.name: option for option in fields(Options) if option.metadata}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _checked(name: str, value: Any) -> Any:
    rules = DECLARED[name].metadata
    if rules.get("action") in {"append", "extend"}:
        return [*map(str, value)] if isinstance(value, list | tuple) else [str(value)]
    choices = [True, False] if "action" in rules else rules.get("choices")
    if choices and value not in choices:
        allowed = ", ".join(map(str, choices)).lower()
        raise InputError(f"{name} must be one of {allowed}, got {value!r}")
    try:
        return value if choices else rules.get("type", str)(str(value))
    except ArgumentTypeError as error:
        raise InputError(f"{name}: {error}") from error
