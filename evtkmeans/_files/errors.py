"""The error for input that cannot be used, and the limits past which it is refused."""

MAX_BYTES = 4 << 30  # Of a file, once unpacked.
MAX_PACKING = 250  # How many times an archive may grow, once it is past FREE_BYTES.
FREE_BYTES = 128 << 20
MAX_CELLS = 250_000_000
MAX_COLUMNS = 100_000
MAX_LINE_CHARACTERS = 16 << 20
MAX_JSON_BYTES = 1 << 30  # Parsed, it takes ten times that.
MAX_NESTING = 32
MAX_LIBSVM_INDEX = 100_000_000


class InputError(ValueError):
    """The message names the cause and, where there is one, the option that settles it."""


class SplittingError(InputError):
    """The lines of a text file do not split into rows of one length."""


def check_size(n_rows: int, n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise InputError(f"it has {n_columns:,} columns, over the limit of {MAX_COLUMNS:,}")
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(f"it has more cells than the limit of {MAX_CELLS:,}")


def check_unpacked(packed_bytes: int, unpacked_bytes: int) -> None:
    if unpacked_bytes > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 30} GiB")
    if unpacked_bytes > max(FREE_BYTES, MAX_PACKING * packed_bytes):
        raise InputError(
            f"it unpacks to over {MAX_PACKING} times its size, which is the limit; if it is "
            "genuine, unpack it or save it as CSV first"
        )


def quoted(text: str) -> str:
    """Quote a user's text for a message: on one line, short, and free of control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
