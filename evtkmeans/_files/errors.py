"""The error for input that cannot be used, and the limits past which it is refused."""

import re

MAX_BYTES = 4 << 30  # Of a file, once unpacked.
MAX_PACKING = 250  # How many times an archive may grow, once it is past FREE_BYTES.
FREE_BYTES = 16 << 20
LINE_BYTES = 32  # What a line of an archive counts for, beyond its characters.
FREE_CELLS = 4_000_000
MAX_CELLS_PER_VALUE = 100  # In a table that is past FREE_CELLS, and mostly empty.
MAX_CELLS_PER_BYTE = 30  # Of Parquet, past FREE_CELLS. That is MAX_PACKING, for floats.
ROW_CELLS = 8  # What a row of a sparse matrix counts for.
MAX_CELLS = 250_000_000
MAX_COLUMNS = 100_000
MAX_LINE_CHARACTERS = 16 << 20
MAX_JSON_BYTES = 1 << 30  # Parsed, it takes ten times that.
MAX_NESTING = 32
MAX_LIBSVM_INDEX = 100_000_000
MAX_SHEET_ROWS = 1_048_576  # Excel's own.

_CONTROLS = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class InputError(ValueError):
    """The message names the cause and, where there is one, the option that settles it."""


class SplittingError(InputError):
    """The lines of a text file do not split into rows of one length."""


def check_size(n_rows: int, n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise InputError(f"it has {n_columns:,} columns, over the limit of {MAX_COLUMNS:,}")
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(f"it has more cells than the limit of {MAX_CELLS:,}")


def check_filled(n_rows: int, n_columns: int, n_values: int) -> None:
    """Refuse a table that would be made large by its empty cells alone."""
    check_size(n_rows, n_columns)
    if n_rows * n_columns > FREE_CELLS + MAX_CELLS_PER_VALUE * n_values:
        raise InputError(
            f"it spreads {n_values:,} values over {n_rows:,} rows and {n_columns:,} columns, "
            f"which is over the limit of {MAX_CELLS_PER_VALUE} cells for each value"
        )


def check_sparse_rows(n_rows: int, n_values: int) -> None:
    most = (FREE_CELLS + MAX_CELLS_PER_VALUE * n_values) // ROW_CELLS
    if n_rows > min(most, MAX_CELLS):
        raise InputError(
            f"it claims {n_rows:,} rows, over the limit of {min(most, MAX_CELLS):,} for a matrix "
            f"of {n_values:,} values"
        )


def most_unpacked(packed_bytes: int) -> int:
    return max(FREE_BYTES, MAX_PACKING * packed_bytes)


def check_unpacked(packed_bytes: int, unpacked_bytes: int, n_lines: int = 0) -> None:
    if unpacked_bytes > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 30} GiB")
    if unpacked_bytes + LINE_BYTES * n_lines > most_unpacked(packed_bytes):
        raise InputError(
            f"it unpacks to over {MAX_PACKING} times its size, which is the limit; if it is "
            "genuine, unpack it or save it as CSV first"
        )


def quoted(text: str) -> str:
    """Quote a user's text for a message: on one line, short, and free of control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def printable(text: str, kept: str = "") -> str:
    """Spell out each character that would control a terminal or the text's order, if not `kept`."""
    return _CONTROLS.sub(lambda found: found[0] if found[0] in kept else repr(found[0])[1:-1], text)
