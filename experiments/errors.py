"""The errors that reach a user as one message, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class UsageError(Exception):
    """The command asks for something that cannot be done, or could be done only in part."""


def one_line(error: BaseException) -> str:
    """Return an error of code that we did not write, as its kind and its message."""
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


@contextmanager
def blaming(what: str) -> Iterator[None]:
    """Turn any error into one line about `what`."""
    try:
        yield
    except Exception as error:
        reason = error if isinstance(error, UsageError) else one_line(error)
        raise UsageError(f"{what}: {reason}") from error
